package main

// columnRoutines returns the routines behind the column helpers of package lanes.
func columnRoutines() []*routine {
	var all []*routine
	update := func(name, doc string, f func(r *routine, dst *value) *value) {
		r := &routine{name: name, doc: doc}
		dst := r.column("dst")
		dst.store(f(r, dst))
		all = append(all, r)
	}
	reduce := func(name, doc string, f func(r *routine, total, x *value) *value) {
		r := &routine{name: name, doc: doc}
		total := r.table("totals", opTotal)(0)
		total.store(f(r, total, r.column("x")))
		all = append(all, r)
	}
	update("fillColumn", "sets dst to k.", func(r *routine, _ *value) *value { return r.scalar("k") })
	update("copyColumn", "sets dst to x.", func(r *routine, _ *value) *value { return r.column("x") })
	update("addColumn", "adds x to dst.", func(r *routine, dst *value) *value { return add(dst, r.column("x")) })
	update("addScaledColumn", "adds k x to dst.", func(r *routine, dst *value) *value {
		return mulAdd(r.column("x"), r.scalar("k"), dst)
	})
	update("scaleColumn", "multiplies dst by k.", func(r *routine, dst *value) *value { return mul(dst, r.scalar("k")) })
	update("minColumn", "lowers dst to x.", func(r *routine, dst *value) *value { return lesser(r.column("x"), dst) })
	update("expColumn", "sets dst to exp(shift - x).", func(r *routine, _ *value) *value {
		x := r.column("x")
		return exponential(sub(r.scalar("shift"), x))
	})
	reduce("sumColumn", "adds x to eight totals in turn.", func(_ *routine, total, x *value) *value { return add(total, x) })
	reduce("dotColumn", "adds x y to eight totals in turn.", func(r *routine, total, x *value) *value {
		return mulAdd(x, r.column("y"), total)
	})
	// Four chains of sums keep the multipliers busy.
	quarters := &routine{name: "dotQuarters", doc: "is dotColumn for four pairs of columns, each with its own totals."}
	totals := quarters.table("totals", opTotal)
	for i, name := range []string{"0", "1", "2", "3"} {
		total := totals(rowLanes * i)
		total.store(mulAdd(quarters.column("x"+name), quarters.column("y"+name), total))
	}
	all = append(all, quarters)
	reduce("leastColumn", "lowers eight totals to x in turn.", func(_ *routine, total, x *value) *value { return lesser(x, total) })
	reduce("countColumn", "counts where x is k, in eight totals in turn.", func(r *routine, total, x *value) *value {
		return add(total, choose(equal(x, r.scalar("k")), 1, 0))
	})
	reduce("differColumn", "gathers the bits in which x differs from k, in eight totals in turn.", func(r *routine, total, x *value) *value {
		return or(total, xor(x, r.scalar("k")))
	})
	reduce("compareColumns", "gathers the bits in which x differs from y, in eight totals in turn.", func(r *routine, total, x *value) *value {
		return or(total, xor(x, r.column("y")))
	})
	return all
}
