# What the OpenAPI file says beyond the protos and http.yaml.
openapiOptions:
  file:
    # The generator takes the heading from its first file, which is one that imports no other of ours.
    - file: tstar/v1/coverage.proto
      option: &heading
        info: {title: tstar, version: v1}
        securityDefinitions:
          security:
            bearer: {type: TYPE_API_KEY, in: IN_HEADER, name: Authorization, description: "Bearer TOKEN, where the server asks for one."}
        security:
          - securityRequirement: {bearer: {}}
    - {file: tstar/v1/files.proto, option: *heading}
    - {file: tstar/v1/profile.proto, option: *heading}
    - {file: tstar/v1/reading.proto, option: *heading}
    - {file: tstar/v1/statistics.proto, option: *heading}
  method:
    - method: tstar.v1.WebService.ExportResult
      option: &download
        produces: [application/octet-stream]
        responses:
          "200": {description: The file itself., schema: {jsonSchema: {type: [STRING], format: binary}}}
    - method: tstar.v1.WebService.CompareJobs
      option: *download
