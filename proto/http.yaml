# The HTTP routes of the services. `buf generate` makes internal/cluster/web/gateway and
# schema/openapi.swagger.json of them. They stand here, and not in the protos, so that a gRPC client
# needs no Google API annotations.
type: google.api.Service
config_version: 3
http:
  rules:
    - {selector: tstar.v1.PlannerService.SubmitJob, post: /v1/jobs, body: "*"}
    - {selector: tstar.v1.PlannerService.ListJobs, get: /v1/jobs}
    - {selector: tstar.v1.PlannerService.GetJob, get: "/v1/jobs/{id}"}
    - {selector: tstar.v1.PlannerService.DeleteJob, delete: "/v1/jobs/{id}"}
    - {selector: tstar.v1.PlannerService.CancelJob, post: "/v1/jobs/{id}:cancel", body: "*"}
    - {selector: tstar.v1.PlannerService.GetResult, get: "/v1/jobs/{id}/result"}
    - {selector: tstar.v1.PlannerService.ListWorkers, get: /v1/workers}
    - {selector: tstar.v1.WebService.CheckFiles, post: "/v1/files:check", body: "*"}
    - {selector: tstar.v1.WebService.GetOpenedFiles, get: /v1/files}
    - {selector: tstar.v1.WebService.RepeatJob, post: "/v1/jobs/{id}:repeat", body: "*"}
    - {selector: tstar.v1.WebService.ExportResult, get: "/v1/jobs/{id}/{name}"}
    - {selector: tstar.v1.WebService.CompareJobs, get: "/v1/jobs/{id}/since/{old_id}/{name}"}
