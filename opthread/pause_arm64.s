#include "textflag.h"

// func pause()
// YIELD does nothing on most arm64 cores; ISB stalls for about as long as x86's PAUSE.
TEXT ·pause(SB), NOSPLIT, $0-0
	ISB	$15
	RET
