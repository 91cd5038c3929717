package config

// MapKeys are the keys of a Study that belong to maps.
type MapKeys struct {
	Per  []string `yaml:"per" doc:"Columns, such as x and y or station: one inversion for each group of rows."`
	Open []Scalar `yaml:"open" doc:"Groups that get a full report of their own, each by its per values with commas between; or all."`
	CRS  string   `yaml:"crs" doc:"The system of projected coordinates, such as EPSG:32613, for GeoJSON."`

	StrikeAt  string `yaml:"strike_at" for:"azimuthal" default:"unknown" enum:"maximum,minimum,unknown" doc:"Where the strike lies on the curve of reflectivity against azimuth: usually maximum for gas, minimum for brine."`
	Bootstrap int    `yaml:"bootstrap" for:"azimuthal" default:"500" min:"50" max:"100000" doc:"Number of noisy refits of the cosine."`
}
