#!/bin/sh
# Writes flights.csv in the current folder: 3 million US flights of 2001, from
# the Bureau of Transportation Statistics by way of npm's vega-datasets.
set -eu
npm install --silent --no-save --ignore-scripts --prefix . \
	vega-datasets@3.3.1 hyparquet@1.33.0 hyparquet-compressors@1.1.2
node --input-type=module >flights.csv <<'JS'
import {asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects} from 'hyparquet'
import {compressors} from 'hyparquet-compressors'

const file = await asyncBufferFromFile('node_modules/vega-datasets/data/flights-3m.parquet')
const metadata = await parquetMetadataAsync(file)
console.log('departure,delay,distance,origin,destination')
let rowStart = 0
for (const group of metadata.row_groups) {
  const rowEnd = rowStart + Number(group.num_rows)
  const rows = await parquetReadObjects({file, metadata, compressors, rowStart, rowEnd})
  const line = r => [r.date.toISOString().slice(0, 19), r.delay, r.distance, r.origin, r.destination].join()
  console.log(rows.map(line).join('\n'))
  rowStart = rowEnd
}
JS
