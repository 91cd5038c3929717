package result

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// npz returns a NumPy archive. It is not compressed and carries no time, so its bytes depend on the arrays alone.
func npz(arrays []Array) ([]byte, error) {
	const firstDay = 1<<5 | 1 // 1 January 1980, in the date format of zip
	var b bytes.Buffer
	var names Namer
	size := 0
	for _, a := range arrays {
		size += 512 + 8*len(a.Data) + 32*len(a.Text)
	}
	b.Grow(size)
	z := zip.NewWriter(&b)
	var content []byte
	for _, a := range arrays {
		var err error
		if content, err = a.npy(content[:0]); err != nil {
			return nil, err
		}
		header := &zip.FileHeader{Name: names.Name(a.Name) + ".npy"}
		header.ModifiedDate = firstDay //lint:ignore SA1019 Modified would add a field that depends on the time zone.
		w, err := z.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := w.Write(content); err != nil {
			return nil, err
		}
	}
	err := z.Close()
	return b.Bytes(), err
}

// npy appends the array in version 1.0 of NumPy's format. Text is of fixed width, which loads without pickle.
func (a Array) npy(b []byte) ([]byte, error) {
	n, kind, width := len(a.Data), "<f8", 1
	if a.Text != nil {
		for _, s := range a.Text {
			width = max(width, utf8.RuneCountInString(s))
		}
		n, kind = len(a.Text), fmt.Sprintf("<U%d", width)
	}
	shape, size := "", 1
	for _, d := range a.Shape {
		shape, size = shape+fmt.Sprintf("%d,", d), size*d
	}
	if len(a.Shape) == 0 {
		shape, size = fmt.Sprintf("%d,", n), n
	}
	if size != n {
		return nil, fmt.Errorf("array %s has %d values and the shape %v", a.Name, n, a.Shape)
	}
	const magic, align = "\x93NUMPY\x01\x00", 64
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", kind, shape)
	header += strings.Repeat(" ", align-1-(len(magic)+2+len(header))%align) + "\n"

	le := binary.LittleEndian
	b = append(slices.Grow(b, 4*align+8*n), magic...)
	b = append(le.AppendUint16(b, uint16(len(header))), header...)
	for _, v := range a.Data {
		if math.IsNaN(v) {
			v = math.NaN() // processors differ in the bits of a NaN
		}
		b = le.AppendUint64(b, math.Float64bits(v))
	}
	for _, s := range a.Text {
		for _, r := range s {
			b = le.AppendUint32(b, uint32(r))
		}
		b = append(b, make([]byte, 4*(width-utf8.RuneCountInString(s)))...)
	}
	return b, nil
}
