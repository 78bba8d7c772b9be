#!/bin/sh
# Regenerates the Go and Python code of family.proto. It needs protoc (Debian's
# protobuf-compiler); run it with "go generate ./plugins".
set -eu
cd "$(dirname "$0")"
tools=$(mktemp -d)
trap 'rm -rf "$tools"' EXIT
GOBIN=$tools go install google.golang.org/protobuf/cmd/protoc-gen-go
GOBIN=$tools go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
PATH=$tools:$PATH protoc family.proto \
	--go_out=paths=source_relative:../internal/wire \
	--go-grpc_out=paths=source_relative:../internal/wire \
	--python_out=../python/selfit_family
