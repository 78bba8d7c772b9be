package model

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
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
	inside, err := checked.Contains(ctx, problem.Family, nil, points)
	if err != nil {
		return 0, err
	}
	var total digest
	var data []byte
	for i, label := range problem.Selectivities {
		data = binary.LittleEndian.AppendUint64(data[:0], math.Float64bits(label+0)) // adding zero turns -0 into 0
		for _, word := range inside.Row(i) {
			data = binary.LittleEndian.AppendUint64(data, word)
		}
		hash := fnv.New64a()
		hash.Write(data)
		total += digest(hash.Sum64())
	}
	return max(total, 1), nil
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
