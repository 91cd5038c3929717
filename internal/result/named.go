package result

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
)

// Named is a short list of named values. In JSON it is an object that keeps their order.
type Named[T any] []Entry[T]

// An Entry is a value and its name.
type Entry[T any] struct {
	Name  string
	Value T
}

// Get returns the value with this name.
func (n Named[T]) Get(name string) (v T, ok bool) {
	for _, e := range n {
		if e.Name == name {
			return e.Value, true
		}
	}
	return v, false
}

// Set replaces the value with this name, or adds it at the end.
func (n *Named[T]) Set(name string, v T) {
	for i := range *n {
		if (*n)[i].Name == name {
			(*n)[i].Value = v
			return
		}
	}
	*n = append(*n, Entry[T]{name, v})
}

// MarshalJSON implements json.Marshaler.
func (n Named[T]) MarshalJSON() ([]byte, error) {
	b := []byte{'{'}
	for i, e := range n {
		name, err := marshal(e.Name)
		if err != nil {
			return nil, err
		}
		value, err := marshal(e.Value)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", e.Name, err)
		}
		if i > 0 {
			b = append(b, ',')
		}
		b = append(append(append(b, name...), ':'), value...)
	}
	return append(b, '}'), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Named[T]) UnmarshalJSON(b []byte) error {
	*n = nil
	d := json.NewDecoder(bytes.NewReader(b))
	if open, err := d.Token(); err != nil || open == nil {
		return err
	} else if open != json.Delim('{') {
		return fmt.Errorf("found %v where an object belongs", open)
	}
	for d.More() {
		name, err := d.Token()
		if err != nil {
			return err
		}
		e := Entry[T]{Name: fmt.Sprint(name)}
		if err := d.Decode(&e.Value); err != nil {
			return fmt.Errorf("%s: %w", e.Name, err)
		}
		*n = append(*n, e)
	}
	return nil
}

// wrap brings x into [0, period).
func wrap(x, period float64) float64 { return x - period*math.Floor(x/period) }
