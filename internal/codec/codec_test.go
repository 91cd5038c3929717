package codec

import (
	"math"
	"testing"
)

func TestFloatsKeepTheirBits(t *testing.T) {
	type state struct{ Sums Floats }
	want := Floats{math.Copysign(0, -1), math.Inf(1), math.NaN(), 5e-324, 0.1}
	data, err := Encode(state{want})
	if err != nil {
		t.Fatal(err)
	}
	got, err := Decode[state](data)
	if err != nil || len(got.Sums) != len(want) {
		t.Fatalf("got %v, %v", got, err)
	}
	for i, v := range got.Sums {
		if math.Float64bits(v) != math.Float64bits(want[i]) {
			t.Errorf("element %d is %v, want %v", i, v, want[i])
		}
	}
	if _, err := Decode[state](data[:len(data)-3]); err == nil {
		t.Error("truncated data were accepted")
	}
}
