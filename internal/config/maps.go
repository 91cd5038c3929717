package config

// MapKeys are the keys of a Study that belong to maps.
type MapKeys struct {
	Per []string `yaml:"per" doc:"Columns, such as x and y or station: one inversion for each group of rows."`
}
