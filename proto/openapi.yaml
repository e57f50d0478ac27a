# What the OpenAPI file says beyond the protos and http.yaml.
openapiOptions:
  file:
    - file: tstar/v1/reading.proto # the generator takes the heading from the first file that it is given
      option:
        info: {title: tstar, version: v1}
        securityDefinitions:
          security:
            bearer: {type: TYPE_API_KEY, in: IN_HEADER, name: Authorization, description: "Bearer TOKEN, where the server asks for one."}
        security:
          - securityRequirement: {bearer: {}}
  method:
    - method: tstar.v1.WebService.ExportResult
      option: &download
        produces: [application/octet-stream]
        responses:
          "200": {description: The file itself., schema: {jsonSchema: {type: [STRING], format: binary}}}
    - method: tstar.v1.WebService.CompareJobs
      option: *download
