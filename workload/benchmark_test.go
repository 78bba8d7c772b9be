package workload

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// BenchmarkRead reads 2-d boxes with full-precision limits, and parses every column.
func BenchmarkRead(b *testing.B) {
	const header, row = "a_min,a_max,b_min,b_max,selectivity\n", "%v,%v,%v,%v,%v\n"
	for _, c := range []struct {
		name, header, row string
		count             int
	}{
		{"csv", header, row, 1000},
		{"csv", header, row, 1_000_000},
		{"decimal-commas", header, row, 100_000},
		{"json-lines", "", `{"a_min":%v,"a_max":%v,"b_min":%v,"b_max":%v,"selectivity":%v}` + "\n", 100_000},
	} {
		b.Run(fmt.Sprint(c.name, "/", c.count), func(b *testing.B) {
			random, data := rand.New(rand.NewPCG(1, 0)), []byte(c.header)
			for range c.count {
				data = fmt.Appendf(data, c.row, random.Float64(), random.Float64(), random.Float64(), random.Float64(), random.Float64())
			}
			text := string(data)
			if c.name == "decimal-commas" {
				text = strings.NewReplacer(",", ";", ".", ",").Replace(text)
			}
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				file, err := Read(b.Context(), "w", strings.NewReader(text), Options{})
				if err != nil {
					b.Fatal(err)
				}
				for _, column := range file.Columns() {
					if _, err := file.Numbers(column); err != nil {
						b.Fatal(err)
					}
				}
				if _, err := file.Labels(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
