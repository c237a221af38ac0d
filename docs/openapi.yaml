openapi: 3.1.0
info:
  title: PQ-TaDL node
  version: "1"
  description: |
    The client API of `pqtadl-node`. Only public records and finished entries cross it; no route takes
    a secret key. Replies may gain fields, and refusals may gain codes.

    It is HTTP/1.1, plain on loopback and inside TLS 1.3 elsewhere. The key exchange is X25519MLKEM768
    with any client that offers it first, as `pqtadl` does. The token is checked before a body is
    read, and so is the body's `Content-Length`. operating.md lists every limit. Each GET route also
    answers HEAD, and a request whose head passes 64 KiB gets 431 with no body.
  license:
    name: MIT OR Apache-2.0
    identifier: MIT OR Apache-2.0
servers:
  - url: http://127.0.0.1:7400
security:
  - token: []

paths:
  /health:
    get:
      operationId: health
      summary: Whether the node makes progress, and what is wrong with it.
      security: []
      responses:
        "200":
          description: Nothing stalls it. It may still have problems.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Health" }
        "503":
          description: Some problem stalls it.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Health" }

  /metrics:
    get:
      operationId: metrics
      summary: Metrics for Prometheus.
      responses:
        "200":
          description: The node's own metrics, named `pqtadl_*`, and the engine's.
          content:
            application/openmetrics-text:
              schema: { type: string }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "429": { $ref: "#/components/responses/Busy" }

  /v1/status:
    get:
      operationId: status
      summary: How far this node is.
      description: |
        If the node has voted for a block, or knows of a final one, it first waits up to 1 s for that to be
        applied. If heartbeats are late, it waits up to 1.5 s for those.
        The height may be out of date if `blocks_behind` is not 0, or `nodes_reachable` is under `quorum`.
      responses:
        "200":
          description: The ledger's head, and what the node knows of the network.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Status" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "429": { $ref: "#/components/responses/Busy" }
        "500": { $ref: "#/components/responses/Failed" }
        "503": { $ref: "#/components/responses/Locked" }

  /v1/records:
    post:
      operationId: readRecords
      summary: Records of the state, as they stood just after one entry.
      description: The answer for a given height never changes. storage.md lists the keys and their values.
      requestBody:
        required: true
        description: At most 65,536 bytes.
        content:
          application/json:
            schema:
              type: object
              required: [height, keys]
              properties:
                height: { $ref: "#/components/schemas/Height" }
                keys:
                  type: array
                  maxItems: 128
                  items: { type: string }
            example: { height: 1, keys: [head, account/0, column/0/0] }
      responses:
        "200":
          description: One item for each key, in order. It is null where there was no such record.
          content:
            application/json:
              schema:
                type: object
                required: [records]
                properties:
                  records:
                    type: array
                    items: { type: [string, "null"], contentEncoding: base64 }
        "400": { $ref: "#/components/responses/Malformed" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "408": { $ref: "#/components/responses/TooSlow" }
        "411": { $ref: "#/components/responses/NoLength" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Busy" }
        "500": { $ref: "#/components/responses/Failed" }
        "503": { $ref: "#/components/responses/Locked" }

  /v1/excerpts:
    post:
      operationId: readExcerpts
      summary: Ranges of final entries, from before any proofs that can be dropped.
      description: A wallet of the row scheme reads rows this way, so pruning does not affect it.
      requestBody:
        required: true
        description: At most 65,536 bytes, asking for at most 83,886,080 in all.
        content:
          application/json:
            schema:
              type: object
              required: [excerpts]
              properties:
                excerpts:
                  type: array
                  maxItems: 128
                  items:
                    type: object
                    required: [height, offset, length]
                    properties:
                      height: { $ref: "#/components/schemas/Height" }
                      offset: { type: integer, minimum: 0, maximum: 4294967295 }
                      length: { type: integer, minimum: 0 }
            example: { excerpts: [{ height: 1, offset: 0, length: 12 }] }
      responses:
        "200":
          description: Their bytes, in order, with nothing between.
          content:
            application/octet-stream: {}
        "400": { $ref: "#/components/responses/Malformed" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "408": { $ref: "#/components/responses/TooSlow" }
        "411": { $ref: "#/components/responses/NoLength" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Busy" }
        "500": { $ref: "#/components/responses/Failed" }
        "503": { $ref: "#/components/responses/Locked" }

  /v1/ids/{prefix}:
    get:
      operationId: findIds
      summary: The ids of final entries that start with these digits.
      parameters:
        - name: prefix
          in: path
          required: true
          schema: { type: string, pattern: "^[0-9a-fA-F]{1,64}$" }
      responses:
        "200":
          description: None, the only one, or two of several.
          content:
            application/json:
              schema:
                type: object
                required: [ids]
                properties:
                  ids:
                    type: array
                    maxItems: 2
                    items: { $ref: "#/components/schemas/Hash" }
        "400": { $ref: "#/components/responses/Malformed" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "429": { $ref: "#/components/responses/Busy" }
        "500": { $ref: "#/components/responses/Failed" }
        "503": { $ref: "#/components/responses/Locked" }

  /v1/entries/{height}:
    get:
      operationId: readEntry
      summary: The final entry at a height.
      parameters:
        - name: height
          in: path
          required: true
          schema: { $ref: "#/components/schemas/Height" }
      responses:
        "200":
          description: Its bytes, as formats.md lays them out.
          content:
            application/octet-stream: {}
        "400": { $ref: "#/components/responses/Malformed" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "410": { $ref: "#/components/responses/Pruned" }
        "429": { $ref: "#/components/responses/Busy" }
        "500": { $ref: "#/components/responses/Failed" }
        "503": { $ref: "#/components/responses/Locked" }

  /v1/entries:
    post:
      operationId: submitEntry
      summary: Submits an entry, and answers when it is final and on this node's disk.
      description: |
        Sending the same bytes again, to any node, is always safe: an entry lands once, and a repeat gets
        its height. That is how to learn the outcome after a 5xx reply or a broken connection.

        Never make a new entry for the same payment on a reply alone, since a node that lags can call a
        live entry stale. ledger.md, under "Paying once", gives the rule.

        Each row of a transaction counts towards the token's rate of entries. One of any size passes when
        its turn has come, and the next waits until its rows are paid off.
      parameters:
        - name: Prefer
          in: header
          description: "`wait=SECONDS`: answer within that time of the body's end, taken as 1 to 25."
          schema: { type: string }
      requestBody:
        required: true
        description: A finished entry of at most 83,886,080 bytes, such as `pqtadl pay --out` writes.
        content:
          application/octet-stream: {}
      responses:
        "200":
          description: The entry is final.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Receipt" }
        "400": { $ref: "#/components/responses/Malformed" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "408": { $ref: "#/components/responses/TooSlow" }
        "409": { $ref: "#/components/responses/Stale" }
        "411": { $ref: "#/components/responses/NoLength" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "422": { $ref: "#/components/responses/Refused" }
        "429": { $ref: "#/components/responses/Busy" }
        "500": { $ref: "#/components/responses/Failed" }
        "503": { $ref: "#/components/responses/Undecided" }

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: |
        The content of a file that the node lists. A token under `api.tokens` may use every route, one under
        `api.read_tokens` all but `POST /v1/entries`, and one under `api.metrics_tokens` only `/metrics`.

  schemas:
    Hash:
      type: string
      pattern: "^[0-9a-f]{64}$"
    Height:
      type: integer
      minimum: 1
      description: Counts entries. The genesis has height 1.
    Receipt:
      type: object
      required: [id, height, rivals]
      properties:
        id: { $ref: "#/components/schemas/Hash" }
        height: { $ref: "#/components/schemas/Height" }
        rivals:
          type: integer
          description: How many entries waiting at this node it made stale. A fair client pauses for them.
    Health:
      type: object
      required: [status, problems]
      properties:
        status: { enum: [ok, stalled] }
        problems:
          type: array
          description: Those that stall the node come first. operating.md lists their codes.
          items:
            type: object
            required: [code, message, stalls, seconds]
            properties:
              code: { type: string }
              message: { type: string, description: "The cause, and what to do." }
              stalls: { type: boolean }
              seconds: { type: integer, description: How long it has lasted. }
    Status:
      type: object
      required: [ledger, height, state, pruned, blocks_applied, blocks_final, blocks_behind, waiting, nodes_reachable, quorum, epoch, votes]
      properties:
        ledger: { $ref: "#/components/schemas/Hash" }
        height: { $ref: "#/components/schemas/Height" }
        state: { $ref: "#/components/schemas/Hash" }
        pruned: { type: integer, description: "The last height whose proofs this node has dropped, or 0." }
        blocks_applied: { type: integer, description: Blocks whose entries are on this node's disk. }
        blocks_final: { type: integer, description: Blocks that it knows to be final. More while it catches up. }
        blocks_behind: { type: integer, description: "Blocks that it or its peers knew to be final when the request came, and that it has not applied." }
        waiting: { type: integer, description: Entries that it has verified and that are not yet final. }
        nodes_reachable: { type: integer, description: "Voters heard from in the last 5 s, with this node if it is one. If fewer than a quorum are connected and have sent a heartbeat in the last second, only those." }
        quorum: { type: integer, description: How many voters must be up for anything to become final. }
        epoch: { type: integer, description: Changes of voters that it has applied. }
        votes: { type: boolean, description: Whether this node is a voter. }
        cannot_catch_up: { type: string, description: "Only if its peers have pruned the next block that it needs, or theirs is damaged: the cause, and what to do." }
    Problem:
      type: object
      required: [code, message]
      properties:
        code: { type: string, description: For programs. Each response names its codes. }
        message: { type: string, description: For people. }

  responses:
    Malformed:
      description: "`malformed`: the request cannot be understood."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    Unauthorized:
      description: "`unauthorized`: the token is missing or wrong."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    Forbidden:
      description: "`forbidden`: the token may only read, or only see the metrics."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    NotFound:
      description: "`not_found`: this node's ledger has no such height, or the entry no such bytes."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    Pruned:
      description: "`pruned`: this node has dropped the entry's proofs. `/v1/excerpts` gives the rest."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    Locked:
      description: "`ledger_locked`: another process has kept the node's database locked for 10 s."
      headers:
        Retry-After: { schema: { type: integer } }
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    TooSlow:
      description: "`too_slow`: the body paused for 10 s, or took 120 s."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    Stale:
      description: "`stale`: the entry does not fit this node's state, or has expired."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    NoLength:
      description: "`malformed`: `Content-Length` is missing."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    TooLarge:
      description: "`too_large`: the body, or the number of keys, is past its limit."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    Refused:
      description: "`refused`: the entry is malformed, breaks a rule or holds a false proof."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    Busy:
      description: "`busy`: a limit on connections, rate, waiting entries or bytes in transit is reached, in all or for this token."
      headers:
        Retry-After: { schema: { type: integer } }
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    Failed:
      description: "`failed`: the node failed, and its log says why."
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
    Undecided:
      description: "`no_quorum`, `not_final` (after 10 s, or the preferred wait), `ledger_locked` or `stopping`: the entry may still land."
      headers:
        Retry-After: { schema: { type: integer } }
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Problem" }
