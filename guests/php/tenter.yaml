modules:
  plugins/hooks.wasm:
    source: hooks/hooks.php
    # A module has its context and the log. Grant it the rest here, such as:
    # read: [notes]

# For each write, and each caller.
rate_limit: { max_requests: 120, window_secs: 60 }
