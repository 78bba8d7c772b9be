#include "textflag.h"

// Every function walks the tiles in SI and the words in DI. One axis of a tile
// is 512 bytes. Where registers are short, a tile is done in two halves.

// Predicates of VCMPPD. Both are false for NaN.
#define LE $0x12
#define GE $0x1d

#define ARGUMENTS \
	MOVQ row_base+0(FP), DI; \
	MOVQ row_len+8(FP), CX; \
	MOVQ coords_base+24(FP), SI; \
	MOVQ dim+48(FP), R8; \
	SHLQ $9, R8; \
	MOVQ shape_base+56(FP), R9; \
	MOVQ shape_len+64(FP), R10

// COUNT_HALVES makes R11 the step to the next half, and R8 what toggles it.
#define COUNT_HALVES \
	SHLQ $1, CX; \
	MOVQ $256, R11; \
	SUBQ R11, R8; \
	XORQ R11, R8

#define NEXT_HALF \
	ADDQ $4, DI; \
	ADDQ R11, SI; \
	XORQ R8, R11

#define EACH8(step, size, r0, r1, r2, r3, r4, r5, r6, r7) \
	step(0, 0, r0); \
	step(1, size, r1); \
	step(2, 2*size, r2); \
	step(3, 3*size, r3); \
	step(4, 4*size, r4); \
	step(5, 5*size, r5); \
	step(6, 6*size, r6); \
	step(7, 7*size, r7)

#define EACH_Z(step) EACH8(step, 64, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7)
#define EACH_Y(step) EACH8(step, 32, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7)

#define ZERO(i, at, sum) VXORPD sum, sum, sum

// COLLECT appends the four sign bits of a register to DX.
#define COLLECT(i, at, mask) \
	VMOVMSKPD mask, AX; \
	SHLL      $(4*i), AX; \
	ORL       AX, DX

#define STORE_HALF \
	XORL DX, DX; \
	EACH_Y(COLLECT); \
	MOVL DX, (DI)

// LIMIT loads the Limit at R12 and points BX at its axis.
#define LIMIT(low, high) \
	MOVQ         (R12), BX; \
	SHLQ         $9, BX; \
	ADDQ         SI, BX; \
	VBROADCASTSD 8(R12), low; \
	VBROADCASTSD 16(R12), high; \
	ADDQ         $32, R12

#define ONES_Z(i, at, mask) VMOVAPD Z11, mask
#define STORE_Z(i, at, mask) VPMOVQ2M mask, K1; KMOVB K1, i(DI)

// Results gather in vector registers, since a chain of masked compares is slow.
#define WITHIN_Z(i, at, mask) \
	VCMPPD    LE, (at)(BX), Z8, K1; \
	VCMPPD    GE, (at)(BX), Z9, K1, K2; \
	VMOVAPD.Z mask, K2, mask

// func inBoxAVX512(row []uint64, coords []float64, dim int, shape []Limit)
TEXT ·inBoxAVX512(SB), NOSPLIT, $0-80
	ARGUMENTS
	VPTERNLOGD $0xff, Z11, Z11, Z11
	JMP        test

tile:
	EACH_Z(ONES_Z)
	MOVQ R9, R12
	MOVQ R10, R13

limit:
	LIMIT(Z8, Z9)
	EACH_Z(WITHIN_Z)
	DECQ R13
	JNZ  limit
	EACH_Z(STORE_Z)
	ADDQ $8, DI
	ADDQ R8, SI

test:
	DECQ CX
	JGE  tile
	VZEROUPPER
	RET

#define ONES_Y(i, at, mask) VPCMPEQD mask, mask, mask

#define WITHIN_Y(i, at, mask) \
	VCMPPD LE, (at)(BX), Y8, Y10; \
	VCMPPD GE, (at)(BX), Y9, Y11; \
	VANDPD Y10, Y11, Y10; \
	VANDPD Y10, mask, mask

// func inBoxAVX2(row []uint64, coords []float64, dim int, shape []Limit)
TEXT ·inBoxAVX2(SB), NOSPLIT, $0-80
	ARGUMENTS
	COUNT_HALVES
	JMP test

half:
	EACH_Y(ONES_Y)
	MOVQ R9, R12
	MOVQ R10, R13

limit:
	LIMIT(Y8, Y9)
	EACH_Y(WITHIN_Y)
	DECQ R13
	JNZ  limit
	STORE_HALF
	NEXT_HALF

test:
	DECQ CX
	JGE  half
	VZEROUPPER
	RET

// BEYOND notes in a register the ranks that are past a limit's span, once shifted.
#define BEYOND(at, beyond) \
	VPADDW   (at)(BX), Y8, Y10; \
	VPSUBUSW Y9, Y10, Y10; \
	VPOR     Y10, beyond, beyond

// STORE_32 stores a bit for each zero of two such registers. Y11 is zero.
#define STORE_32(at, first, second) \
	VPCMPEQW  Y11, first, first; \
	VPCMPEQW  Y11, second, second; \
	VPACKSSWB second, first, first; \
	VPERMQ    $0xd8, first, first; \
	VPMOVMSKB first, AX; \
	MOVL      AX, at(DI)

// func inRanksAVX2(row []uint64, coords []uint16, dim int, shape []Limit)
TEXT ·inRanksAVX2(SB), NOSPLIT, $0-80
	ARGUMENTS
	SHRQ  $2, R8 // one axis of a tile's ranks is 128 bytes
	VPXOR Y11, Y11, Y11
	JMP   test

tile:
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	MOVQ  R9, R12
	MOVQ  R10, R13

limit:
	MOVQ         (R12), BX
	SHLQ         $7, BX
	ADDQ         SI, BX
	VPBROADCASTD 24(R12), Y8
	VPBROADCASTD 28(R12), Y9
	ADDQ         $32, R12
	BEYOND(0, Y0)
	BEYOND(32, Y1)
	BEYOND(64, Y2)
	BEYOND(96, Y3)
	DECQ         R13
	JNZ          limit
	STORE_32(0, Y0, Y1)
	STORE_32(4, Y2, Y3)
	ADDQ         $8, DI
	ADDQ         R8, SI

test:
	DECQ CX
	JGE  tile
	VZEROUPPER
	RET

// SUM_AXES adds one term for each axis to the eight sums.
#define SUM_AXES(each, term, coefficient) \
	each(ZERO); \
	MOVQ SI, BX; \
	XORQ R12, R12; \
axis: \
	VBROADCASTSD (R9)(R12*8), coefficient; \
	each(term); \
	ADDQ $512, BX; \
	INCQ R12; \
	CMPQ R12, R10; \
	JLT  axis

#define SUM_TILES_Z(term, judge) \
	JMP test; \
tile: \
	SUM_AXES(EACH_Z, term, Z8); \
	EACH_Z(judge); \
	ADDQ $8, DI; \
	ADDQ R8, SI; \
test: \
	DECQ CX; \
	JGE  tile; \
	VZEROUPPER

#define SUM_TILES_Y(term, judge) \
	COUNT_HALVES; \
	JMP test; \
half: \
	SUM_AXES(EACH_Y, term, Y8); \
	EACH_Y(judge); \
	STORE_HALF; \
	NEXT_HALF; \
test: \
	DECQ CX; \
	JGE  half; \
	VZEROUPPER

#define SQUARE_Z(i, at, sum) VSUBPD (at)(BX), Z8, Z10; VMULPD Z10, Z10, Z10; VADDPD Z10, sum, sum
#define SQUARE_Y(i, at, sum) VSUBPD (at)(BX), Y8, Y10; VMULPD Y10, Y10, Y10; VADDPD Y10, sum, sum
#define TIMES_Z(i, at, sum) VMULPD (at)(BX), Z8, Z10; VADDPD Z10, sum, sum
#define TIMES_Y(i, at, sum) VMULPD (at)(BX), Y8, Y10; VADDPD Y10, sum, sum
#define AT_MOST_Z(i, at, sum) VCMPPD LE, Z9, sum, K1; KMOVB K1, i(DI)
#define AT_LEAST_Z(i, at, sum) VCMPPD GE, Z9, sum, K1; KMOVB K1, i(DI)
#define AT_MOST_Y(i, at, sum) VCMPPD LE, Y9, sum, sum
#define AT_LEAST_Y(i, at, sum) VCMPPD GE, Y9, sum, sum

// func inBallAVX512(row []uint64, coords []float64, dim int, shape []float64, level float64)
TEXT ·inBallAVX512(SB), NOSPLIT, $0-88
	ARGUMENTS
	VBROADCASTSD level+80(FP), Z9
	SUM_TILES_Z(SQUARE_Z, AT_MOST_Z)
	RET

// func inBallAVX2(row []uint64, coords []float64, dim int, shape []float64, level float64)
TEXT ·inBallAVX2(SB), NOSPLIT, $0-88
	ARGUMENTS
	VBROADCASTSD level+80(FP), Y9
	SUM_TILES_Y(SQUARE_Y, AT_MOST_Y)
	RET

// func inHalfspaceAVX512(row []uint64, coords []float64, dim int, shape []float64, level float64)
TEXT ·inHalfspaceAVX512(SB), NOSPLIT, $0-88
	ARGUMENTS
	VBROADCASTSD level+80(FP), Z9
	SUM_TILES_Z(TIMES_Z, AT_LEAST_Z)
	RET

// func inHalfspaceAVX2(row []uint64, coords []float64, dim int, shape []float64, level float64)
TEXT ·inHalfspaceAVX2(SB), NOSPLIT, $0-88
	ARGUMENTS
	VBROADCASTSD level+80(FP), Y9
	SUM_TILES_Y(TIMES_Y, AT_LEAST_Y)
	RET
