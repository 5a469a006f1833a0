package nativemem

import "math/bits"

// class numbers a block size. Sizes rise by 8 bytes up to 256, then by eighths of
// a power of two up to maxClassBytes. A larger block has a run to itself.
type class uint8

const (
	fineClassBytes   = 256
	fineClasses      = fineClassBytes / refUnitBytes
	classesPerDouble = 8
	maxClassBytes    = fineClassBytes << 5
	classCount       = fineClasses + 5*classesPerDouble

	// soleClass marks a run that holds a single block of whatever size.
	soleClass class = classCount
)

// classFor returns the smallest class that holds size bytes, 1 to maxClassBytes.
func classFor(size int) class {
	last := uint(size - 1)
	if last < fineClassBytes {
		return class(last / refUnitBytes)
	}
	doubles := bits.Len(last/fineClassBytes) - 1
	step := last >> doubles / (fineClassBytes / classesPerDouble) % classesPerDouble
	return class(fineClasses + doubles*classesPerDouble + int(step))
}

func (c class) blockBytes() int {
	if c < fineClasses {
		return (int(c) + 1) * refUnitBytes
	}
	doubles, step := int(c-fineClasses)/classesPerDouble, int(c-fineClasses)%classesPerDouble
	return (fineClassBytes + (step+1)*fineClassBytes/classesPerDouble) << doubles
}

// blockBytesFor rounds size up to the block that alloc sets aside for it.
func blockBytesFor(size int) int {
	if size > maxClassBytes {
		return pagesFor(size)*pageBytes - runHeaderBytes
	}
	return classFor(size).blockBytes()
}

// pagesFor returns the length of the shortest run with size bytes for blocks.
func pagesFor(size int) int { return ceilDiv(runHeaderBytes+size, pageBytes) }

const (
	// A new run holds one part in runShare of the blocks that its class has, so that
	// slack follows use, up to fullRunBytes or fullRunBlocks, whichever is more.
	runShare      = 8
	fullRunBytes  = 16 << 10
	fullRunBlocks = 8
	// wasteShare bounds the part of a run that is too short for another block.
	wasteShare = 8
)

// runPages returns the best length for the next run of a class that has blocks already.
func (c class) runPages(blocks int) int {
	size := c.blockBytes()
	n := min(max(blocks/runShare, 1), max((fullRunBytes-runHeaderBytes)/size, fullRunBlocks))
	for ; ; n++ {
		pages := pagesFor(n * size)
		if (pages*pageBytes-runHeaderBytes)%size <= pages*pageBytes/wasteShare {
			return pages
		}
	}
}
