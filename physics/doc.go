// Package physics is the rock physics of fractured media: elastic stiffness, fracture models,
// wave speeds and splitting, moveout and PP reflection.
//
// A rock starts as a host ([Isotropic] or [VTI]). Each fracture model gives a [Slip], which a
// strike and a dip turn into an excess [Compliance]. [Stiffness.Fractured] adds the sum of those to
// the host, and the resulting [Medium] has the seismic signatures.
//
// # Conventions
//
// Units are SI and angles are radians. The axes are x1 north, x2 east and x3 down, and the Voigt
// order is 11, 22, 33, 23, 13, 12, so C13 is c[0][2]. Azimuth and strike run clockwise from north.
// A set dips to the right of its strike, and a vertical set with its normal along x1 has strike π/2.
// Complex amplitudes go with the time factor exp(-iωt).
//
// Everything is a plain function of plain values, is safe for concurrent use, and allocates nothing.
// Closed forms do not check their input: an impossible rock gives NaN, or a stiffness whose
// [Stiffness.Margin] is zero.
//
// # Sources
//
//   - Bakulin, Grechka and Tsvankin (2002), Seismic inversion for the parameters of two orthogonal
//     fracture sets in a VTI background medium.
//   - Eftekharifar and Sayers (2011), Seismic characterization of fractured reservoirs: inversion for
//     fracture parameters illustrated using synthetic AVOA data.
//   - Sava (2004), Quantitative data integration for fracture characterization using statistical rock physics.
//   - Vasconcelos and Grechka, on the characterization of multiple fracture sets at Rulison Field.
//   - Verdon, Kendall and Wüstefeld (2009), Imaging fractures and sedimentary fabrics using shear wave
//     splitting measurements made on passive seismic data.
package physics

// The closed forms of this package are also translated to run on vectors of rocks. So they never
// branch on a float but through pick, and they keep structural zeros exact.
