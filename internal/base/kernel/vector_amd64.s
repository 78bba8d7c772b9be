#include "textflag.h"

// Every function takes eight entries a turn: AX counts up to CX. Totals are kept
// in Y0 and Y1, and belong at R8.

#define RETURN_IF_EMPTY \
	XORQ  AX, AX; \
	TESTQ CX, CX; \
	JNZ   start; \
	RET; \
start:

#define LOAD_TOTALS VMOVUPD (R8), Y0; VMOVUPD 32(R8), Y1
#define STORE_TOTALS VMOVUPD Y0, (R8); VMOVUPD Y1, 32(R8)

#define EACH(step) \
loop: \
	step(0, Y0); \
	step(4, Y1); \
	ADDQ $8, AX; \
	CMPQ AX, CX; \
	JLT  loop

#define DOT(i, total) \
	VMOVUPD (8*i)(SI)(AX*8), Y2; \
	VMULPD  (8*i)(DX)(AX*8), Y2, Y2; \
	VADDPD  Y2, total, total

// func dotAVX2(t *totals, x, y []float64)
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ t+0(FP), R8
	MOVQ x_base+8(FP), SI
	MOVQ x_len+16(FP), CX
	MOVQ y_base+32(FP), DX
	RETURN_IF_EMPTY
	LOAD_TOTALS
	EACH(DOT)
	STORE_TOTALS
	VZEROUPPER
	RET

#define BLEND(i, largest) \
	VMULPD  (8*i)(SI)(AX*8), Y4, Y2; \
	VMULPD  (8*i)(DX)(AX*8), Y5, Y3; \
	VADDPD  Y2, Y3, Y2; \
	VMOVUPD Y2, (8*i)(DI)(AX*8); \
	VMAXPD  Y2, largest, largest

// func blendAVX2(t *totals, dst, x, y []float64, a, b float64)
TEXT ·blendAVX2(SB), NOSPLIT, $0-96
	MOVQ         t+0(FP), R8
	MOVQ         dst_base+8(FP), DI
	MOVQ         dst_len+16(FP), CX
	MOVQ         x_base+32(FP), SI
	MOVQ         y_base+56(FP), DX
	RETURN_IF_EMPTY
	VBROADCASTSD a+80(FP), Y4
	VBROADCASTSD b+88(FP), Y5
	LOAD_TOTALS
	EACH(BLEND)
	STORE_TOTALS
	VZEROUPPER
	RET

#define TERM(k) \
	VBROADCASTSD (32+8*k)(DX), Y5; \
	VMULPD       Y2, Y4, Y4; \
	VADDPD       Y5, Y4, Y4

// Y2 is the power and then its remainder, Y3 its rounded logarithm to base 2,
// and Y4 the series.
#define EXP(i, total) \
	VMOVUPD      (8*i)(SI)(AX*8), Y2; \
	VSUBPD       Y8, Y2, Y2; \
	VMAXPD       Y9, Y2, Y2; \
	VMINPD       Y13, Y2, Y2; \
	VMULPD       Y10, Y2, Y3; \
	VADDPD       Y11, Y3, Y3; \
	VSUBPD       Y11, Y3, Y4; \
	VMULPD       Y12, Y4, Y4; \
	VSUBPD       Y4, Y2, Y2; \
	VBROADCASTSD 32(DX), Y4; \
	TERM(1); TERM(2); TERM(3); TERM(4); TERM(5); TERM(6); TERM(7); TERM(8); \
	VPSLLQ       $52, Y3, Y3; \
	VPADDQ       Y3, Y4, Y4; \
	VMOVUPD      Y4, (8*i)(DI)(AX*8); \
	VADDPD       Y4, total, total

// func expAVX2(t *totals, dst, x []float64, shift float64, c *expConstants)
TEXT ·expAVX2(SB), NOSPLIT, $0-72
	MOVQ         t+0(FP), R8
	MOVQ         dst_base+8(FP), DI
	MOVQ         dst_len+16(FP), CX
	MOVQ         x_base+32(FP), SI
	MOVQ         c+64(FP), DX
	RETURN_IF_EMPTY
	VBROADCASTSD shift+56(FP), Y8
	VBROADCASTSD (DX), Y9
	VBROADCASTSD 8(DX), Y10
	VBROADCASTSD 16(DX), Y11
	VBROADCASTSD 24(DX), Y12
	VXORPD       Y13, Y13, Y13
	VSUBPD       Y9, Y13, Y13
	LOAD_TOTALS
	EACH(EXP)
	STORE_TOTALS
	VZEROUPPER
	RET

#define SUM_ABS(i, total) \
	VANDPD (8*i)(SI)(AX*8), Y4, Y2; \
	VADDPD Y2, total, total

// func sumAbsAVX2(t *totals, x []float64)
TEXT ·sumAbsAVX2(SB), NOSPLIT, $0-32
	MOVQ     t+0(FP), R8
	MOVQ     x_base+8(FP), SI
	MOVQ     x_len+16(FP), CX
	RETURN_IF_EMPTY
	VPCMPEQD Y4, Y4, Y4
	VPSRLQ   $1, Y4, Y4
	LOAD_TOTALS
	EACH(SUM_ABS)
	STORE_TOTALS
	VZEROUPPER
	RET

#define TO_FIXED(i, unused) \
	VMULPD     (8*i)(SI)(AX*8), Y4, Y2; \
	VCVTPD2DQY Y2, X2; \
	VMOVDQU    X2, (4*i)(DI)(AX*4)

// func toFixedAVX2(dst []int32, x []float64, scale float64)
TEXT ·toFixedAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         x_base+24(FP), SI
	MOVQ         x_len+32(FP), CX
	RETURN_IF_EMPTY
	VBROADCASTSD scale+48(FP), Y4
	EACH(TO_FIXED)
	VZEROUPPER
	RET

#define FROM_FIXED(i, unused) \
	VCVTDQ2PD (4*i)(SI)(AX*4), Y2; \
	VMULPD    Y4, Y2, Y2; \
	VMOVUPD   Y2, (8*i)(DI)(AX*8)

// func fromFixedAVX2(dst []float64, sums []int32, unit float64)
TEXT ·fromFixedAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         sums_base+24(FP), SI
	RETURN_IF_EMPTY
	VBROADCASTSD unit+48(FP), Y4
	EACH(FROM_FIXED)
	VZEROUPPER
	RET

#define SCALE(i, unused) \
	VMULPD  (8*i)(DI)(AX*8), Y4, Y2; \
	VADDPD  Y5, Y2, Y2; \
	VMOVUPD Y2, (8*i)(DI)(AX*8)

// func scaleAVX2(x []float64, a, b float64)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-40
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	RETURN_IF_EMPTY
	VBROADCASTSD a+24(FP), Y4
	VBROADCASTSD b+32(FP), Y5
	EACH(SCALE)
	VZEROUPPER
	RET
