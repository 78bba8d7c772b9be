package boxes

// gain is how much the bounds of the two parts of a cut may fall.
type gain struct{ before, after float32 }

// cut picks where to divide a window of a relaxed region: at the face of a live box
// where the product of the two parts' gains is greatest. Like Chan's weighted median
// of faces, that keeps the parts in balance; unlike it, it follows the weights that
// loosen the bound. The axis is -1 if no face is inside the window.
func (r *region) cut(window []span, work *scratch) (axis int, at int32) {
	gains := r.faceGains(work)
	axis, best := -1, -1.0
	for j, cells := range window {
		var before, after float64
		for _, g := range gains[cells.lo+1 : cells.hi] {
			before += float64(g.before)
		}
		if before == 0 {
			continue
		}
		for c := cells.lo + 1; c < cells.hi; c++ {
			after += float64(gains[c].after)
			if score := before * after; score > best {
				axis, at, best = j, c, score
			}
			before -= float64(gains[c].before)
		}
	}
	return axis, at
}

// faceGains returns, for each cell, what a cut just before it gains from the faces there. A box
// that begins at the cut misses the part before it, and has one face fewer in the part after.
// For a box that ends at the cut, it is the other way round.
func (r *region) faceGains(work *scratch) []gain {
	gains := work.gains[:len(r.cells)]
	clear(gains)
	var start int32
	for _, box := range r.live {
		own := r.sides[start:box.end]
		start = box.end
		least, volume := int32(wholeShare), float32(1)
		for _, s := range own {
			share := work.share(s.span)
			least = min(least, share)
			volume *= float32(share) / wholeShare
		}
		// A box loosens the bound by about its weight times the room in which it is misjudged. For
		// a positive box that is the slab of its narrowest side, and for a negative one, itself.
		var missed, thinned float32
		if box.weight < 0 {
			missed = float32(-box.weight) * (volume + gainFloor)
			thinned = negativeFaceGain * missed
		} else {
			missed = float32(box.weight) * (float32(float32(least)/wholeShare) + gainFloor)
			thinned = positiveFaceGain * missed
		}
		for _, s := range own {
			gains[s.lo].before += missed
			gains[s.lo].after += thinned
			gains[s.hi].before += thinned
			gains[s.hi].after += missed
		}
	}
	return gains
}
