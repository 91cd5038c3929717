package physics

// A Layer is a horizontal isotropic bed, or the thin layer that stands for a fracture.
type Layer struct {
	Thickness float64 // m
	Material  Material
}

// Backus returns the VTI medium that a stack of solid layers is to waves much longer than they are
// thick. A stack of no thickness gives NaN.
func Backus(layers []Layer) Medium {
	var total, rho, overP, overS, shear, ratio, plate float64
	for _, layer := range layers {
		h, m, mu := layer.Thickness, layer.Material.pModulus(), layer.Material.Shear
		total += h
		rho += h * layer.Material.Rho
		overP += h / m
		overS += h / mu
		shear += h * mu
		ratio += h * (m - 2*mu) / m
		plate += h * 4 * mu * (m - mu) / m
	}
	c33, c44, c66 := total/overP, total/overS, shear/total
	c13 := ratio / overP
	c11 := plate/total + c13*c13/c33
	return Medium{C: orthorhombic(c11, c11, c33, c13, c13, c11-2*c66, c44, c44, c66), Rho: rho / total}
}
