# For all the Ruby in this repository: see tests/languages/ruby.
AllCops:
  TargetRubyVersion: 3.1
  NewCops: enable
  SuggestExtensions: false

Style/StringLiterals:
  EnforcedStyle: double_quotes
Style/StringLiteralsInInterpolation:
  EnforcedStyle: double_quotes
Style/Documentation:
  Exclude: [!ruby/regexp '/_test\.rb\z/']

# A `case` over the operations or the errors is long, and no harder to read for it.
Metrics:
  Enabled: false
