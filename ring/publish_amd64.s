//go:build !race

#include "textflag.h"

// func publish(stamp *atomic.Uint64, value uint64, ahead *atomic.Uint64)
TEXT ·publish(SB), NOSPLIT, $0-24
	MOVQ stamp+0(FP), AX
	MOVQ value+8(FP), BX
	MOVQ BX, (AX)
	MOVQ ahead+16(FP), AX
	BYTE $0x0f; BYTE $0x0d; BYTE $0x08 // PREFETCHW (AX), which the assembler lacks
	RET
