#include "textflag.h"

// TABLE16 fills a register with the 16 subset sums of four values.
#define TABLE16(at, table) \
	VPBROADCASTD.Z (at)(DX), K1, table; \
	VPADDD.BCST    (at+4)(DX), table, K2, table; \
	VPADDD.BCST    (at+8)(DX), table, K3, table; \
	VPADDD.BCST    (at+12)(DX), table, K4, table

// LOOKUP16 adds the entry that four bits of each word in Z0 pick.
#define LOOKUP16(shift, table, sum) \
	VPSRLD $shift, Z0, Z3; \
	VPERMD table, Z3, Z3; \
	VPADDD Z3, sum, sum

// func addSelectedAVX512(sums []int32, words []uint32, values *[32]int32)
TEXT ·addSelectedAVX512(SB), NOSPLIT, $0-56
	MOVQ  sums_base+0(FP), DI
	MOVQ  sums_len+8(FP), CX
	MOVQ  words_base+24(FP), SI
	MOVQ  values+48(FP), DX
	MOVL  $0xaaaa, AX
	KMOVW AX, K1
	MOVL  $0xcccc, AX
	KMOVW AX, K2
	MOVL  $0xf0f0, AX
	KMOVW AX, K3
	MOVL  $0xff00, AX
	KMOVW AX, K4
	TABLE16(0, Z4)
	TABLE16(16, Z5)
	TABLE16(32, Z6)
	TABLE16(48, Z7)
	TABLE16(64, Z8)
	TABLE16(80, Z9)
	TABLE16(96, Z10)
	TABLE16(112, Z11)
	JMP   test

loop:
	PREFETCHT0 2048(SI) // large matrices come from memory

	VMOVDQU32 (SI), Z0
	VMOVDQU32 (DI), Z1
	VPERMD    Z4, Z0, Z2
	LOOKUP16(4, Z5, Z1)
	LOOKUP16(8, Z6, Z2)
	LOOKUP16(12, Z7, Z1)
	LOOKUP16(16, Z8, Z2)
	LOOKUP16(20, Z9, Z1)
	LOOKUP16(24, Z10, Z2)
	LOOKUP16(28, Z11, Z1)
	VPADDD    Z1, Z2, Z1
	VMOVDQU32 Z1, (DI)
	ADDQ      $64, SI
	ADDQ      $64, DI

test:
	SUBQ $16, CX
	JGE  loop
	VZEROUPPER
	RET

// The lanes of a table of 8 that include its first, second and third value.
DATA subsets<>+0(SB)/8, $0xff00ff00ff00ff00
DATA subsets<>+8(SB)/8, $0xffff0000ffff0000
DATA subsets<>+16(SB)/8, $0xffffffff00000000
GLOBL subsets<>(SB), RODATA|NOPTR, $24

#define INCLUDE(at, lanes, table) \
	VPBROADCASTD (at)(DX), Y3; \
	VPAND        lanes, Y3, Y3; \
	VPADDD       Y3, table, table

#define TABLE4(at, table) \
	VPXOR table, table, table; \
	INCLUDE(at, Y0, table); \
	INCLUDE(at+4, Y1, table)

#define TABLE8(at, table) \
	TABLE4(at, table); \
	INCLUDE(at+8, Y2, table)

#define LOOKUP8(shift, table, sum) \
	VPSRLD $shift, Y0, Y3; \
	VPERMD table, Y3, Y3; \
	VPADDD Y3, sum, sum

// func addSelectedAVX2(sums []int32, words []uint32, values *[32]int32)
TEXT ·addSelectedAVX2(SB), NOSPLIT, $0-56
	MOVQ      sums_base+0(FP), DI
	MOVQ      sums_len+8(FP), CX
	MOVQ      words_base+24(FP), SI
	MOVQ      values+48(FP), DX
	VPMOVSXBD subsets<>+0(SB), Y0
	VPMOVSXBD subsets<>+8(SB), Y1
	VPMOVSXBD subsets<>+16(SB), Y2
	TABLE8(0, Y4)
	TABLE8(12, Y5)
	TABLE8(24, Y6)
	TABLE8(36, Y7)
	TABLE8(48, Y8)
	TABLE8(60, Y9)
	TABLE8(72, Y10)
	TABLE8(84, Y11)
	TABLE8(96, Y12)
	TABLE8(108, Y13)
	TABLE4(120, Y14)
	JMP       test

loop:
	PREFETCHT0 2048(SI)

	VMOVDQU (SI), Y0
	VMOVDQU (DI), Y1
	VPERMD  Y4, Y0, Y2
	LOOKUP8(3, Y5, Y1)
	LOOKUP8(6, Y6, Y2)
	LOOKUP8(9, Y7, Y1)
	LOOKUP8(12, Y8, Y2)
	LOOKUP8(15, Y9, Y1)
	LOOKUP8(18, Y10, Y2)
	LOOKUP8(21, Y11, Y1)
	LOOKUP8(24, Y12, Y2)
	LOOKUP8(27, Y13, Y1)
	LOOKUP8(30, Y14, Y2)
	VPADDD  Y1, Y2, Y1
	VMOVDQU Y1, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI

test:
	SUBQ $8, CX
	JGE  loop
	VZEROUPPER
	RET

// TRADE applies one transposeStep to 16 rows. 0xe4 selects by the first operand.
#define TRADE(at, rows) \
	VMOVDQU32  (at)(DX), Z2; \
	VPERMD     rows, Z2, Z2; \
	VPROLVD    (at+64)(DX), Z2, Z2; \
	VPTERNLOGD $0xe4, (at+128)(DX), Z2, rows

// func transposeAVX512(dst, src *[32]uint32, steps *[4]transposeStep)
TEXT ·transposeAVX512(SB), NOSPLIT, $0-24
	MOVQ      dst+0(FP), DI
	MOVQ      src+8(FP), SI
	MOVQ      steps+16(FP), DX
	VMOVDQU32 (SI), Z0
	VMOVDQU32 64(SI), Z1

	// The first step trades half words between the two registers.
	MOVL      $0xaaaaaaaa, AX
	KMOVD     AX, K1
	KNOTD     K1, K2
	VPSLLD    $16, Z1, Z2
	VPSRLD    $16, Z0, Z3
	VMOVDQU16 Z2, K1, Z0
	VMOVDQU16 Z3, K2, Z1
	TRADE(0, Z0)
	TRADE(0, Z1)
	TRADE(192, Z0)
	TRADE(192, Z1)
	TRADE(384, Z0)
	TRADE(384, Z1)
	TRADE(576, Z0)
	TRADE(576, Z1)
	VMOVDQU32 Z0, (DI)
	VMOVDQU32 Z1, 64(DI)
	VZEROUPPER
	RET
