package grid

// A box is a rectangular part of a grid: Size[k] nodes from Start[k] along each axis k.
// Its models are laid out with the last axis running fastest.
type box struct{ Start, Size []int }

func (b box) models() int64 {
	n := int64(1)
	for _, size := range b.Size {
		n *= int64(size)
	}
	return n
}

// cells counts the cells of all the box's 2-D marginals.
func (b box) cells() int64 {
	var cells, before int64
	for _, size := range b.Size {
		cells += before * int64(size)
		before += int64(size)
	}
	return cells
}

// node gives the grid indices of the model at a position in the box.
func (b box) node(position int, indices []int) []int {
	for k := len(b.Size) - 1; k >= 0; k-- {
		indices[k] = b.Start[k] + position%b.Size[k]
		position /= b.Size[k]
	}
	return indices
}

// A cut divides a box into smaller ones that keep the order of its models: the grid into tasks,
// and a task into the blocks that fit in the cache.
//
// Each piece is one node thick before the split axis, and whole after it.
type cut struct {
	whole  box
	split  int // -1 if the box has no axes
	shares int // of the split axis; their sizes differ by at most 1
	count  int64
}

// newCut makes the pieces as large as it can within the limits on their models and 2-D cells.
func newCut(whole box, models, cells int64) cut {
	c := cut{whole: whole, split: len(whole.Size) - 1, shares: 1, count: 1}
	if c.split < 0 {
		return c
	}
	piece := box{Size: make([]int, len(whole.Size))}
	for k := range piece.Size {
		piece.Size[k] = 1
	}
	fits := func(size int) bool {
		piece.Size[c.split] = size
		return piece.models() <= models && piece.cells() <= cells
	}
	for fits(whole.Size[c.split]) && c.split > 0 {
		c.split--
	}
	most, tooMany := 1, whole.Size[c.split]+1
	for tooMany-most > 1 {
		if middle := (most + tooMany) / 2; fits(middle) {
			most = middle
		} else {
			tooMany = middle
		}
	}
	c.shares = (whole.Size[c.split] + most - 1) / most
	c.count = int64(c.shares) * box{Size: whole.Size[:c.split]}.models()
	return c
}

// piece returns one of the count pieces. It reuses the memory of into, which may be empty.
func (c cut) piece(index int64, into box) box {
	b := box{append(into.Start[:0], c.whole.Start...), append(into.Size[:0], c.whole.Size...)}
	if c.split < 0 {
		return b
	}
	share, size := index%int64(c.shares), int64(b.Size[c.split])
	from, to := share*size/int64(c.shares), (share+1)*size/int64(c.shares)
	b.Start[c.split] += int(from)
	b.Size[c.split] = int(to - from)
	index /= int64(c.shares)
	for k := c.split - 1; k >= 0; k-- {
		b.Start[k] += int(index % int64(b.Size[k]))
		index /= int64(b.Size[k])
		b.Size[k] = 1
	}
	return b
}
