#include "go_asm.h"
#include "textflag.h"

// A Lanes is 128 bytes, or four registers: mostly Y0 to Y3.

#define FOUR(step) step(0, Y0); step(32, Y1); step(64, Y2); step(96, Y3)

#define ZERO(at, y) VXORPS y, y, y
#define LOAD(at, y) VMOVUPS at(AX), y
#define TIMES(at, y) VMULPS at(BX), y, y
#define STORE(at, y) VMOVUPS y, at(DI)
#define SCALED(at, y) VMULPS at(AX), Y4, y
#define ADD_INTO(at, y) VADDPS at(BX), y, Y5; VMOVUPS Y5, at(BX)

// ROW sets register r to the address of the Lanes whose number is at index.
#define ROW(index, base, r) MOVLQSX index, r; SHLQ $7, r; ADDQ base, r

// SUM adds up Y0 to Y3 in the order of Lanes.Sum, and stores that.
#define SUM(dst) \
	VADDPS       Y1, Y0, Y0; \
	VADDPS       Y3, Y2, Y2; \
	VADDPS       Y2, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPS       X1, X0, X0; \
	VMOVHLPS     X0, X0, X1; \
	VADDPS       X1, X0, X0; \
	VMOVSHDUP    X0, X1; \
	VADDSS       X1, X0, X0; \
	VMOVSS       X0, dst

// COUNT_DOWN ends the function once CX turns have been taken.
#define COUNT_DOWN \
next: \
	DECQ CX; \
	JGE  turn; \
	VZEROUPPER; \
	RET; \
turn:

// func accumulateAVX2(dst, src []Lanes, terms []Term)
TEXT ·accumulateAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ terms_base+48(FP), DX
	MOVQ terms_len+56(FP), CX
	COUNT_DOWN
	ROW(Term_Column(DX), SI, AX)
	ROW(Term_Row(DX), DI, BX)
	VBROADCASTSS Term_Scale(DX), Y4
	FOUR(SCALED)
	FOUR(ADD_INTO)
	ADDQ         $Term__size, DX
	JMP          next

// SAME_ROW goes to a label if there is a further term, and it is of row R10.
#define SAME_ROW(label) \
	ADDQ  $Term__size, DX; \
	TESTQ CX, CX; \
	JEQ   rowEnd; \
	CMPL  R10, Term_Row(DX); \
	JNE   rowEnd; \
	DECQ  CX; \
	JMP   label; \
rowEnd:

#define ADD_SCALED(at, y) VMULPS at(AX), Y4, Y5; VADDPS Y5, y, y

// func combineAVX2(dst, table []Lanes, terms []Term)
TEXT ·combineAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ table_base+24(FP), SI
	MOVQ terms_base+48(FP), DX
	MOVQ terms_len+56(FP), CX
	COUNT_DOWN
	MOVL Term_Row(DX), R10
	FOUR(ZERO)

term:
	ROW(Term_Column(DX), SI, AX)
	VBROADCASTSS Term_Scale(DX), Y4
	FOUR(ADD_SCALED)
	SAME_ROW(term)
	FOUR(STORE)
	ADDQ         $128, DI
	JMP          next

// A row's gradient stays in Y8 to Y11.
#define FOUR_WITH_GRADIENT(step) step(0, Y0, Y8); step(32, Y1, Y9); step(64, Y2, Y10); step(96, Y3, Y11)
#define QUOTIENT(at, y, g) VMAXPS at(SI), Y6, y; VMOVUPS at(DI), g; VDIVPS y, g, g; VMOVUPS Y7, at(DI)
#define SPREAD(at, y, g) VMULPS g, Y4, y; VADDPS at(BX), y, y; VMOVUPS y, at(BX)
#define AGAINST(at, y, g) VMULPS at(AX), g, y

// func backwardAVX2(c *Combination)
TEXT ·backwardAVX2(SB), NOSPLIT, $0-8
	MOVQ         c+0(FP), AX
	MOVQ         Combination_Rows(AX), SI
	MOVQ         Combination_Table(AX), R8
	MOVQ         Combination_Terms(AX), DX
	MOVQ         (Combination_Terms+8)(AX), CX
	MOVQ         Combination_LogGradient(AX), DI
	MOVQ         Combination_TableGradient(AX), R9
	MOVQ         Combination_ScaleGradient(AX), R11
	MOVL         Combination_VariableColumns(AX), R12
	VBROADCASTSS Combination_Floor(AX), Y6
	VXORPS       Y7, Y7, Y7
	COUNT_DOWN
	MOVL         Term_Row(DX), R10
	FOUR_WITH_GRADIENT(QUOTIENT)

term:
	ROW(Term_Column(DX), R9, BX)
	VBROADCASTSS Term_Scale(DX), Y4
	FOUR_WITH_GRADIENT(SPREAD)
	CMPL         R12, Term_Column(DX)
	JLE          fixed
	ROW(Term_Column(DX), R8, AX)
	FOUR_WITH_GRADIENT(AGAINST)
	SUM((R11))

fixed:
	ADDQ $4, R11
	SAME_ROW(term)
	ADDQ $128, SI
	ADDQ $128, DI
	JMP  next

// func dotsAVX2(dst []float32, x, y []Lanes)
TEXT ·dotsAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), AX
	MOVQ y_base+48(FP), BX
	COUNT_DOWN
	FOUR(LOAD)
	FOUR(TIMES)
	SUM((DI))
	ADDQ $4, DI
	ADDQ $128, AX
	ADDQ $128, BX
	JMP  next

#define CLAMP(at, y) VMAXPS Y6, y, y; VMINPS Y7, y, y

// R10 counts the items, and R11 is where the current list ends.
// func multiplyAVX2(dst []Lanes, sums []float32, src []Lanes, items, ends []int32, least, most float32)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-128
	MOVQ         dst_base+0(FP), DI
	MOVQ         sums_base+24(FP), R8
	MOVQ         src_base+48(FP), SI
	MOVQ         items_base+72(FP), DX
	MOVQ         ends_base+96(FP), R9
	MOVQ         ends_len+104(FP), CX
	VBROADCASTSS least+120(FP), Y6
	VBROADCASTSS most+124(FP), Y7
	XORQ         R10, R10
	COUNT_DOWN
	MOVLQSX      (R9), R11
	ROW((DX)(R10*4), SI, AX)
	FOUR(LOAD)

item:
	INCQ R10
	CMPQ R10, R11
	JGE  store
	ROW((DX)(R10*4), SI, BX)
	FOUR(TIMES)
	FOUR(CLAMP)
	JMP  item

store:
	FOUR(STORE)
	SUM((R8))
	ADDQ $128, DI
	ADDQ $4, R8
	ADDQ $4, R9
	JMP  next

// func distributeAVX2(dst, src []Lanes, scales []float32, items, ends []int32)
TEXT ·distributeAVX2(SB), NOSPLIT, $0-120
	MOVQ         dst_base+0(FP), DI
	MOVQ         src_base+24(FP), AX
	MOVQ         scales_base+48(FP), R8
	MOVQ         items_base+72(FP), DX
	MOVQ         ends_base+96(FP), R9
	MOVQ         ends_len+104(FP), CX
	XORQ         R10, R10
	COUNT_DOWN
	MOVLQSX      (R9), R11
	VBROADCASTSS (R8), Y4
	FOUR(SCALED)

item:
	ROW((DX)(R10*4), DI, BX)
	FOUR(ADD_INTO)
	INCQ R10
	CMPQ R10, R11
	JLT  item
	ADDQ $128, AX
	ADDQ $4, R8
	ADDQ $4, R9
	JMP  next

// func scaleRowsAVX2(x []Lanes, scales []float32)
TEXT ·scaleRowsAVX2(SB), NOSPLIT, $0-48
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	MOVQ         scales_base+24(FP), SI
	COUNT_DOWN
	MOVQ         DI, AX
	VBROADCASTSS (SI), Y4
	FOUR(SCALED)
	FOUR(STORE)
	ADDQ         $128, DI
	ADDQ         $4, SI
	JMP          next

// FIRST_PASS takes a step on each Lanes at AX and BX, into totals in Y0 to Y3.
#define FIRST_PASS(step) \
	FOUR(ZERO); \
	MOVQ CX, R8; \
first: \
	DECQ R8; \
	JLT  second; \
	FOUR(step); \
	ADDQ $128, AX; \
	ADDQ $128, BX; \
	JMP  first; \
second:

#define PLUS(at, y) VADDPS at(AX), y, y
#define INVERT(at, y) VDIVPS y, Y6, y
#define RESCALE(at, y) VMULPS at(DI), y, Y5; VMAXPS Y4, Y5, Y5; VMOVUPS Y5, at(DI)

// func normalizeAVX2(x []Lanes, floor, one float32)
TEXT ·normalizeAVX2(SB), NOSPLIT, $0-32
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSS floor+24(FP), Y4
	VBROADCASTSS one+28(FP), Y6
	MOVQ         DI, AX
	FIRST_PASS(PLUS)
	FOUR(INVERT)
	COUNT_DOWN
	FOUR(RESCALE)
	ADDQ         $128, DI
	JMP          next

#define PLUS_PRODUCT(at, y) VMOVUPS at(AX), Y5; VMULPS at(BX), Y5, Y5; VADDPS Y5, y, y
#define CENTRE(at, y) VMOVUPS at(DI), Y5; VSUBPS y, Y5, Y5; VMULPS at(SI), Y5, Y5; VMOVUPS Y5, at(DI)

// func softmaxGradientAVX2(gradient, p []Lanes)
TEXT ·softmaxGradientAVX2(SB), NOSPLIT, $0-48
	MOVQ gradient_base+0(FP), DI
	MOVQ gradient_len+8(FP), CX
	MOVQ p_base+24(FP), SI
	MOVQ DI, AX
	MOVQ SI, BX
	FIRST_PASS(PLUS_PRODUCT)
	COUNT_DOWN
	FOUR(CENTRE)
	ADDQ $128, DI
	ADDQ $128, SI
	JMP  next

// One register a turn. Y8 to Y13 hold the fields of Adam, in order.
// func adamAVX2(a *Adam, x, mean, square, gradient []Lanes, one, half float32)
TEXT ·adamAVX2(SB), NOSPLIT, $0-112
	MOVQ         a+0(FP), AX
	MOVQ         x_base+8(FP), DI
	MOVQ         x_len+16(FP), CX
	MOVQ         mean_base+32(FP), R8
	MOVQ         square_base+56(FP), R9
	MOVQ         gradient_base+80(FP), SI
	VBROADCASTSS one+104(FP), Y6
	VBROADCASTSS half+108(FP), Y7
	VBROADCASTSS 0(AX), Y8
	VBROADCASTSS 4(AX), Y9
	VBROADCASTSS 8(AX), Y10
	VBROADCASTSS 12(AX), Y11
	VBROADCASTSS 16(AX), Y12
	VBROADCASTSS 20(AX), Y13
	SHLQ         $2, CX
	XORQ         AX, AX
	COUNT_DOWN
	VMOVUPS      (SI)(AX*1), Y0
	VMULPS       (R8)(AX*1), Y8, Y1
	VMULPS       Y0, Y9, Y2
	VADDPS       Y2, Y1, Y1
	VMOVUPS      Y1, (R8)(AX*1)
	VMULPS       Y0, Y0, Y0
	VADDPS       Y12, Y0, Y0
	VMULPS       Y11, Y0, Y0
	VMULPS       (R9)(AX*1), Y10, Y2
	VADDPS       Y0, Y2, Y2
	VMOVUPS      Y2, (R9)(AX*1)
	VSQRTPS      Y2, Y2
	VMULPS       Y13, Y1, Y1
	VDIVPS       Y2, Y1, Y1
	VSUBPS       Y1, Y6, Y1
	VMULPS       Y1, Y1, Y1
	VADDPS       Y6, Y1, Y1
	VMULPS       Y7, Y1, Y1
	VMULPS       (DI)(AX*1), Y1, Y1
	VMOVUPS      Y1, (DI)(AX*1)
	ADDQ         $32, AX
	JMP          next

#define PLUS_SCALED(at, y) VMULPD at(AX), Y4, Y5; VADDPD Y5, y, y
#define TIMES_INTO(at, y) VMULPD at(DI), y, y; VMOVUPD y, at(DI)

// Sixteen float64 a turn.
// func multiplyBySumAVX2(x, table []float64, sum []Summand)
TEXT ·multiplyBySumAVX2(SB), NOSPLIT, $0-72
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX
	MOVQ table_base+24(FP), SI
	SHRQ $4, CX
	COUNT_DOWN
	MOVQ sum_base+48(FP), DX
	MOVQ sum_len+56(FP), R8
	FOUR(ZERO)

summand:
	MOVQ         (DX), AX
	LEAQ         (SI)(AX*8), AX
	VBROADCASTSD 8(DX), Y4
	FOUR(PLUS_SCALED)
	ADDQ         $16, DX
	DECQ         R8
	JGT          summand
	FOUR(TIMES_INTO)
	ADDQ         $128, DI
	ADDQ         $128, SI
	JMP          next
