package workload_test

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/selfit-dev/selfit/workload"
)

func ExampleRead() {
	const saved = "Queries of March\n\nAge_Min;Age_Max;Selectivity\n18;30,5;12,5%\n65;;0,2\n"
	file, err := workload.Read(context.Background(), "march.csv", strings.NewReader(saved), workload.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(file.Numbers("age_max"))
	fmt.Println(file.Labels())
	// Output:
	// [30.5 NaN] <nil>
	// {[0.125 0.2] 0} <nil>
}

func ExampleWriter() {
	out := workload.NewWriter(os.Stdout)
	if err := out.Write([]string{"=1+1", "-5", "a,b"}); err != nil {
		fmt.Println(err)
	}
	if err := out.Flush(); err != nil {
		fmt.Println(err)
	}
	// Output: '=1+1,-5,"a,b"
}
