version: v2
modules:
  - path: protos
    excludes:
      - protos/gen
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # Google's AIPs have Get, Create and Update return the resource itself.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
