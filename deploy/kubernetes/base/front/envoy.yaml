# One address for callers. A method's path begins with its service's name, so new methods need no new route.
static_resources:
  listeners:
    - address: {socket_address: {address: 0.0.0.0, port_value: 8443}}
      filter_chains:
        - transport_socket:
            name: envoy.transport_sockets.tls
            typed_config:
              "@type": type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.DownstreamTlsContext
              common_tls_context:
                alpn_protocols: [h2]
                tls_certificates:
                  - certificate_chain: {filename: /etc/airledger/public/tls.crt}
                    private_key: {filename: /etc/airledger/public/tls.key}
          filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: airledger
                codec_type: HTTP2
                stream_idle_timeout: 660s # above AIRLEDGER_CALL_SECONDS
                http_filters:
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
                route_config:
                  virtual_hosts:
                    - name: airledger
                      domains: ["*"]
                      retry_policy: {retry_on: "connect-failure,refused-stream", num_retries: 2} # calls that never began
                      routes:
                        - match: {prefix: /airledger_api.inventory.}
                          route: {cluster: inventory, timeout: 0s}
                        - match: {prefix: /airledger_api.calculation.}
                          route: {cluster: calculation, timeout: 0s}
                        - match: {prefix: /airledger_api.reporting.}
                          route: {cluster: reporting, timeout: 0s}
                        - match: {prefix: /airledger_api.gateway.}
                          route: {cluster: gateway, timeout: 0s}
                        - match: {prefix: /grpc.health.v1.}
                          route: {cluster: inventory, timeout: 0s}
  clusters:
    - name: inventory
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      typed_extension_protocol_options: &http2
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          explicit_http_config: {http2_protocol_options: {}}
      transport_socket: &mutual_tls
        name: envoy.transport_sockets.tls
        typed_config:
          "@type": type.googleapis.com/envoy.extensions.transport_sockets.tls.v3.UpstreamTlsContext
          common_tls_context:
            alpn_protocols: [h2]
            tls_certificates:
              - certificate_chain: {filename: /etc/airledger/tls/tls.crt}
                private_key: {filename: /etc/airledger/tls/tls.key}
            validation_context:
              trusted_ca: {filename: /etc/airledger/tls/ca.crt}
              match_typed_subject_alt_names:
                - {san_type: DNS, matcher: {prefix: airledger-}}
      load_assignment:
        cluster_name: inventory
        endpoints:
          - lb_endpoints:
              - endpoint: {address: {socket_address: {address: airledger-inventory, port_value: 50051}}}
    - name: calculation
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      typed_extension_protocol_options: *http2
      transport_socket: *mutual_tls
      load_assignment:
        cluster_name: calculation
        endpoints:
          - lb_endpoints:
              - endpoint: {address: {socket_address: {address: airledger-calculation, port_value: 50051}}}
    - name: reporting
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      typed_extension_protocol_options: *http2
      transport_socket: *mutual_tls
      load_assignment:
        cluster_name: reporting
        endpoints:
          - lb_endpoints:
              - endpoint: {address: {socket_address: {address: airledger-reporting, port_value: 50051}}}
    - name: gateway
      type: STRICT_DNS
      dns_lookup_family: V4_PREFERRED
      typed_extension_protocol_options: *http2
      transport_socket: *mutual_tls
      load_assignment:
        cluster_name: gateway
        endpoints:
          - lb_endpoints:
              - endpoint: {address: {socket_address: {address: airledger-gateway, port_value: 50051}}}
