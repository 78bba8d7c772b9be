package table

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

type record struct {
	Small  int32            `parquet:"small"`
	Large  uint32           `parquet:"large"`
	Single float32          `parquet:"single"`
	Double *float64         `parquet:"double,optional,zstd"`
	Price  int64            `parquet:"price,decimal(2:12)"`
	Wide   [9]byte          `parquet:"wide,decimal(1:20)"`
	Flag   bool             `parquet:"flag"`
	City   *string          `parquet:"city,optional,dict,snappy"`
	Day    int32            `parquet:"day,date"`
	Millis time.Time        `parquet:"millis,timestamp(millisecond)"`
	Nanos  time.Time        `parquet:"nanos,timestamp(nanosecond)"`
	Julian deprecated.Int96 `parquet:"julian"`
	Typed  string           `parquet:"typed"`
	ID     [16]byte         `parquet:"id,uuid"`
	List   []int32          `parquet:"list,list"`
}

func parquetTable(t testing.TB) []byte {
	noon := time.Date(2024, 3, 1, 12, 0, 0, 0, time.UTC)
	nanos := uint64(12 * time.Hour)
	first := record{
		Small: -3, Large: 4e9, Single: 0.1, Double: new(4.5), Price: 1999, Wide: [9]byte(bytes.Repeat([]byte{0xff}, 9)), Flag: true, City: new("Köln"),
		Day: 19783, Millis: noon, Nanos: noon, Julian: deprecated.Int96{uint32(nanos), uint32(nanos >> 32), 2460371}, Typed: "2024-03-01", ID: [16]byte{15: 1},
	}
	other := record{Single: 0.2, Millis: noon.Add(time.Second), Nanos: noon.Add(time.Microsecond), Typed: "2024-04-01"}
	odd := other
	odd.Double, odd.City = new(math.NaN()), new("")
	var file bytes.Buffer
	if err := parquet.Write(&file, []record{first, other, odd}, parquet.MaxRowsPerRowGroup(2)); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestParquetTypes(t *testing.T) {
	table := parquetTable(t)
	for where, want := range map[string]string{
		"small = -3": "1", "large > 3e9": "1", "single <= 0.1": "0", "single <= '0.1'::real": "1", "single = '0.1'": "1", "double > 4 AND double < 6": "1", "double IS NULL": "1", "double > 5": "1",
		"price = 19.99": "1", "wide = -0.1": "1", "flag": "1", "NOT flag": "2", "city <> ''": "1", "city IS NULL": "1",
		"day = '2024-03-01'": "1", "millis = '2024-03-01 12:00'": "1", "nanos > '2024-03-01 12:00'": "2", "julian = '2024-03-01 12:00'": "1",
		"typed < '2024-03-15'": "1", "id = '00000000-0000-0000-0000-000000000001'": "1",
		"list = 1": `t: column "list" is not a number, date, timestamp, boolean or text`,
		"day < 5":  `t: column "day" is of type date, but the queries need real`,
		"city < 5": `t: row 1, column "city": "Köln" is not a number`,
	} {
		if got := countWhere(table, Options{}, where); got != want && (len(want) < 3 || !strings.HasPrefix(got, want)) {
			t.Errorf("%s: got %s; want %s", where, got, want)
		}
	}
	if got := countWhere(table[:len(table)/2], Options{}, "flag"); !strings.HasPrefix(got, "t: the Parquet file is cut off or damaged") {
		t.Errorf("half a file: %s", got)
	}
}

func FuzzTable(f *testing.F) {
	f.Add(parquetTable(f))
	f.Add([]byte("city,day,double\nKöln,25/03/2020 1:00 pm,\"1,5\"\n,NA,\n"))
	f.Fuzz(func(t *testing.T, table []byte) {
		if got := countWhere(table, Options{}, "city IS NULL OR day > '2020-01-01' OR double < 5"); strings.ContainsAny(got, "\r\n") {
			t.Fatalf("not one line: %q", got)
		}
	})
}

// The fuzzer seldom gets past Parquet's framing, so this damages each byte in turn.
func TestDamagedParquetGivesOneLine(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	table := parquetTable(t)
	for i := range table {
		damaged := bytes.Clone(table)
		damaged[i] ^= 0xff >> (i % 3)
		if got := countWhere(damaged, Options{}, "city IS NULL OR day > '2020-01-01' OR double < 5"); strings.ContainsAny(got, "\r\n") {
			t.Fatalf("byte %d: %q", i, got)
		}
	}
}

// DuckDB writes unsigned 32-bit integers so.
func TestParquetDeltasWiderThanTheirColumn(t *testing.T) {
	type wide struct {
		N int64 `parquet:"n,delta"`
	}
	rows := []wide{{4_000_000_000}, {1}, {4_294_967_295}, {0}, {3_000_000_000}}
	var written bytes.Buffer
	if err := parquet.Write(&written, rows); err != nil {
		t.Fatal(err)
	}
	file, err := parquet.OpenFile(bytes.NewReader(written.Bytes()), int64(written.Len()))
	if err != nil {
		t.Fatal(err)
	}
	metadata := file.Metadata()
	metadata.Schema[1] = format.SchemaElement{
		Name: "n", RepetitionType: metadata.Schema[1].RepetitionType, Type: thrift.New(format.Int32), ConvertedType: thrift.New(deprecated.Uint32),
	}
	metadata.RowGroups[0].Columns[0].MetaData.Type = format.Int32
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), metadata)
	if err != nil {
		t.Fatal(err)
	}
	table := append(binary.LittleEndian.AppendUint32(append(written.Bytes(), footer...), uint32(len(footer))), parquetMagic...)
	if got := countWhere(table, Options{}, "n IN (0, 1, 3000000000, 4000000000, 4294967295)"); got != "5" {
		t.Errorf("got %s of 5 rows", got)
	}
}
