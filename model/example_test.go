package model_test

import (
	"fmt"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

func ExampleIndex() {
	m, err := model.Load("testdata/format1/minimal.json")
	if err != nil {
		fmt.Println(err)
		return
	}
	index := model.NewIndex(m.Distribution)
	fmt.Println(m.Space.Names())
	fmt.Println(index.Estimate([]core.Interval{{Min: 0, Max: 2}, core.Everything()}))
	// Output:
	// [width height]
	// 0.4
}

func ExampleEvaluate() {
	metrics := model.Evaluate([]float64{0.5, 0.25}, []float64{0.5, 0.125}, 0)
	fmt.Println(metrics.L1, metrics.QMax)
	// Output: 0.0625 2
}
