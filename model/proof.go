package model

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math"
	"strconv"

	"github.com/selfit-dev/selfit/core"
)

// proofRecord is the "proof" field.
type proofRecord struct {
	Labels   digest `json:"labels"`
	Checksum digest `json:"checksum"`
	// Older files lack these three.
	Ranges  digest `json:"ranges,omitempty"`
	Records int    `json:"records,omitempty"`
	Header  digest `json:"header,omitempty"`

	Weights []float64     `json:"dual_weights,omitempty"`
	Groups  []groupRecord `json:"groups,omitempty"`
}

type groupRecord struct {
	Queries []int `json:"queries"`
	// Each link is its query, two factors, the group that it takes from, and its weight.
	Links     [][5]int64 `json:"links,omitempty"`
	Transfers []float64  `json:"transfers"`
}

// digest is written in hexadecimal, since many readers of JSON round numbers.
type digest uint64

func (d digest) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%016x", uint64(d)), nil }

func (d *digest) UnmarshalText(text []byte) error {
	value, err := strconv.ParseUint(string(text), 16, 64)
	*d = digest(value)
	return err
}

// proofOf returns nil for a model that has no proof, as one from an earlier version.
func proofOf(m *Model) *proofRecord {
	if m.Proof.Labels == 0 {
		return nil
	}
	r := &proofRecord{Labels: digest(m.Proof.Labels), Checksum: m.checksum(), Weights: m.Proof.Weights}
	if m.ranges != 0 {
		r.Ranges, r.Records, r.Header = m.ranges, m.Records, m.headerChecksum()
	}
	for _, group := range m.Proof.Groups {
		record := groupRecord{Queries: group.Ranges, Transfers: group.Transfers}
		for _, link := range group.Links {
			record.Links = append(record.Links, [5]int64{
				int64(link.Range), int64(link.Factors[0]), int64(link.Factors[1]), int64(link.From), int64(link.Weight),
			})
		}
		r.Groups = append(r.Groups, record)
	}
	return r
}

// applyTo gives the model its proof. The checksum covers other fields too, so those must have
// been read.
func (r *proofRecord) applyTo(m *Model) {
	if r == nil {
		return
	}
	m.Proof = core.Proof{Labels: uint64(r.Labels), Weights: r.Weights}
	for _, record := range r.Groups {
		group := core.Group{Ranges: record.Queries, Transfers: record.Transfers}
		for _, link := range record.Links {
			group.Links = append(group.Links, core.Link{
				Range:   int(link[0]),
				Factors: [2]int{int(link[1]), int(link[2])},
				From:    int(link[3]),
				Weight:  float64(link[4]),
			})
		}
		m.Proof.Groups = append(m.Proof.Groups, group)
	}
	m.ranges, m.Records = r.Ranges, r.Records
	m.edited = r.Checksum != m.checksum()
	m.headerEdited = r.Header != 0 && r.Header != m.headerChecksum()
}

// checksum covers the numbers that can change and still leave a true certificate, such as
// a bound made lower. It shows accidents. No claim rests on it.
func (m *Model) checksum() digest {
	hash := fnv.New64a()
	add := func(numbers ...float64) {
		var word [8]byte
		for _, x := range numbers {
			binary.LittleEndian.PutUint64(word[:], math.Float64bits(x+0)) // adding zero turns -0 into 0
			hash.Write(word[:])
		}
	}
	add(m.LowerBound, m.Delta)
	add(m.Weights...)
	add(m.Proof.Weights...)
	for _, group := range m.Proof.Groups {
		add(group.Transfers...)
		for _, link := range group.Links {
			add(link.Weight)
		}
	}
	return digest(hash.Sum64())
}
