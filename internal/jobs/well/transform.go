package well

import (
	"fmt"
	"math"
	"slices"

	"github.com/fissure/fissure/internal/config"
	"github.com/fissure/fissure/internal/diag"
	"github.com/fissure/fissure/internal/jobs/sheet"
	"github.com/fissure/fissure/physics"
)

// castagna returns the S velocity of brine-saturated limestone from its P velocity, both in m/s,
// by the fit of Castagna, Batzle and Kan (1993) as given by Sava (2004, eq. 3.1). It is negative below 1076 m/s.
func castagna(vp float64) float64 {
	v := vp / 1000
	return 1000 * (-0.05508*v*v + 1.0168*v - 1.0305)
}

// substitution returns the function that replaces the pore fluid of row i of the sheet, or says why it cannot.
func (log *Log) substitution(sub *config.Substitution, s *sheet.Sheet) (func(r Row, i int) (Row, string), error) {
	var errs diag.List
	if sub.Mineral < 1e9 || sub.Mineral > 1e12 {
		errs.Addf(sub.At("mineral"), "the mineral's bulk modulus is %g Pa; give it with its unit, such as 76.8 GPa for calcite", sub.Mineral)
	}
	for _, fluid := range []config.PoreFluid{sub.From, sub.To} {
		if fluid.Bulk < 1e4 || fluid.Bulk > 2e10 {
			errs.Addf(fluid.At("bulk"), "the fluid's bulk modulus is %g Pa; give it with its unit, such as 2.25 GPa for water", fluid.Bulk)
		}
		// Air at the surface has 1.2 kg/m³, but nothing that is stiffer than 10 MPa is as light.
		if fluid.Rho < 0 || fluid.Rho > 3000 || fluid.Rho < 3 && fluid.Bulk > 1e7 {
			errs.Addf(fluid.At("rho"), "the fluid's density is %g kg/m3; give it with its unit, such as 1.03 g/cm3 for brine", fluid.Rho)
		}
	}
	if err := errs.Err(); err != nil {
		return nil, err
	}
	porosity := s.Floats("porosity")
	if porosity == nil {
		porosity = slices.Repeat([]float64{sub.Porosity}, s.Len())
	} else if most := slices.Max(porosity); most < 0.008 {
		log.Warnings = append(log.Warnings, diag.Place{File: log.File}.Sprintf(
			"porosity is at most %.2g%%; if the curve holds fractions although it says percent, add `units: {porosity: fraction}`", 100*most))
	}
	porosity = slices.Clone(porosity) // the sheet's is rearranged as rows are dropped
	log.Understood = append(log.Understood, fmt.Sprintf("pore fluid of %.3g GPa and %g kg/m3 replaced with one of %.3g GPa and %g kg/m3 (Gassmann)",
		sub.From.Bulk/1e9, sub.From.Rho, sub.To.Bulk/1e9, sub.To.Rho))
	from, to := physics.Material{Bulk: sub.From.Bulk, Rho: sub.From.Rho}, physics.Material{Bulk: sub.To.Bulk, Rho: sub.To.Rho}
	return func(r Row, i int) (Row, string) {
		phi := porosity[i]
		if phi == 0 {
			return r, ""
		}
		logged := physics.Isotropic{Vp: r.Vp, Vs: r.Vs, Rho: r.Rho}
		dry := physics.GassmannDry(logged.Material().Bulk, sub.Mineral, from.Bulk, phi)
		filled := logged.Substitute(from, to, sub.Mineral, phi)
		r = Row{r.Depth, filled.Vp, filled.Vs, filled.Rho}
		if !(dry > 0 && dry < sub.Mineral && logged.Rho > phi*from.Rho && 3*r.Vp*r.Vp > 4*r.Vs*r.Vs) {
			return r, "no dry frame gives these velocities with that mineral, fluid and porosity"
		}
		return r, ""
	}, nil
}

// upscale replaces each row with the vertical velocities of the Backus average over the rows
// within half the length of it. Those need only the harmonic means of the two moduli, so running
// sums give them in one pass, however long the window.
func (log *Log) upscale(spec config.Log) {
	type sums struct{ thickness, mass, perP, perShear, shear float64 }
	rows := log.Rows
	running := make([]sums, len(rows)+1)
	for i, r := range rows {
		h, s, shear := thickness(rows, i, spec.Upscale), running[i], r.Rho*r.Vs*r.Vs
		running[i+1] = sums{s.thickness + h, s.mass + h*r.Rho, s.perP + h/(r.Rho*r.Vp*r.Vp), s.perShear + h/shear, s.shear + h*shear}
	}
	log.Rows = make([]Row, len(rows))
	first, end, widest, gamma := 0, 0, 0, 0.0
	for i, r := range rows {
		for r.Depth-rows[first].Depth > spec.Upscale/2 {
			first++
		}
		for end < len(rows) && rows[end].Depth-r.Depth <= spec.Upscale/2 {
			end++
		}
		a, b := running[first], running[end]
		h := b.thickness - a.thickness
		rho, c33, c44 := (b.mass-a.mass)/h, h/(b.perP-a.perP), h/(b.perShear-a.perShear)
		if log.Rows[i] = (Row{r.Depth, math.Sqrt(c33 / rho), math.Sqrt(c44 / rho), rho}); end-first == 1 {
			log.Rows[i] = r
		} else {
			gamma += ((b.shear-a.shear)/h/c44 - 1) / 2
		}
		widest = max(widest, end-first)
	}
	log.Understood = append(log.Understood, fmt.Sprintf("upscaled over %g m (Backus), to vertical velocities; the layering would add a mean gamma of %.3f, which is not applied",
		spec.Upscale, gamma/float64(len(rows))))
	if widest == 1 {
		log.Warnings = append(log.Warnings, spec.At("upscale").Sprintf("upscale has no effect: %g m is less than twice the spacing of the samples", spec.Upscale))
	}
}

// thickness is the distance to the nearer neighbour, so that a sample beside a gap does not stand for the gap.
func thickness(rows []Row, i int, most float64) float64 {
	const least = 1e-3 // m; repeated depths must not weigh nothing
	h := most
	for _, j := range []int{i - 1, i + 1} {
		if j >= 0 && j < len(rows) && rows[j].Depth != rows[i].Depth {
			h = min(h, math.Abs(rows[j].Depth-rows[i].Depth))
		}
	}
	return max(h, least)
}
