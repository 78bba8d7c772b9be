package model

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math"
	"sync/atomic"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// fingerprintPoints is the most points that a fingerprint tests. Saved files depend on it.
const fingerprintPoints = 1024

// fingerprint tells one workload from another by what its queries mean, and not by their order
// or spelling. It is a hash of each label together with which of the model's points its range
// holds. It is never 0.
func (m *Model) fingerprint(ctx context.Context, problem core.Problem) (digest, error) {
	var points core.Points
	count := min(m.Points.Len(), fingerprintPoints)
	for k := range count {
		points.Append(m.Points.At(k * m.Points.Len() / count))
	}
	const rangesPerJob = 8192
	labels := problem.Selectivities
	var total atomic.Uint64 // the sum wraps, and so is the same in any order
	err := parallel.ForSpans(ctx, len(labels), rangesPerJob, func(start, end int) error {
		var ranges []int
		for i := start; i < end; i++ {
			ranges = append(ranges, i)
		}
		inside, err := checked.Contains(ctx, problem.Family, ranges, points)
		if err != nil {
			return err
		}
		var part digest
		for r, i := range ranges {
			part += hashRange(labels[i], inside.Row(r))
		}
		total.Add(uint64(part))
		return nil
	})
	return max(digest(total.Load()), 1), err
}

// hashRange hashes a label, and the bits of the points that its range holds.
func hashRange(label float64, inside []uint64) digest {
	data := make([]byte, 0, 8+fingerprintPoints/8)
	data = binary.LittleEndian.AppendUint64(data, math.Float64bits(label+0)) // adding zero turns -0 into 0
	for _, word := range inside {
		data = binary.LittleEndian.AppendUint64(data, word)
	}
	hash := fnv.New64a()
	hash.Write(data)
	return digest(hash.Sum64())
}

// headerChecksum covers what the model says of its table and its workload. Like
// [Model.checksum], it shows accidents, and no claim rests on it.
func (m *Model) headerChecksum() digest {
	hash := fnv.New64a()
	fmt.Fprintln(hash, m.Family, m.TotalRows, m.Queries, m.Records, m.Loss)
	for _, axis := range m.Space {
		fmt.Fprintln(hash, axis.Name, axis.Type, axis.Subtype, axis.Nullable, axis.Wraps, axis.Hidden)
		fmt.Fprintln(hash, math.Float64bits(axis.Domain.Min+0), math.Float64bits(axis.Domain.Max+0))
		fmt.Fprintln(hash, axis.Categories, axis.BigIntegers)
	}
	return digest(hash.Sum64())
}
