version: v2
plugins:
  # Run from the main module, so that generated code matches the protobuf runtime there.
  - local: [go, run, google.golang.org/protobuf/cmd/protoc-gen-go]
    out: proto
    opt: paths=source_relative
  - local: [go, tool, -modfile=tools/go.mod, protoc-gen-go-grpc]
    out: proto
    opt: paths=source_relative
  # The HTTP gateway stands apart, so that users of proto/ do not import its runtime.
  - local: [go, tool, -modfile=tools/go.mod, protoc-gen-grpc-gateway]
    out: internal/cluster/web/gateway
    opt: [standalone=true, module=github.com/tstar/tstar/proto/tstar/v1, grpc_api_configuration=proto/http.yaml]
  - local: [go, tool, -modfile=tools/go.mod, protoc-gen-openapiv2]
    out: schema
    strategy: all
    opt:
      - grpc_api_configuration=proto/http.yaml
      - openapi_configuration=proto/openapi.yaml
      - allow_merge=true
      - disable_service_tags=true
      - merge_file_name=openapi
      - json_names_for_fields=false
      - openapi_naming_strategy=simple
