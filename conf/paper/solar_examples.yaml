# @package _global_
# The methods that Section 3.2 argues about.
defaults: [/paper/solar, _self_]
notes:
  - >-
    "strong" and "safe" apply the rule to the lasso's selection at its cross-validated lambda. The
    rows marked "alone" keep all that passes the rule at 0.7 of the largest lambda: below half of
    it, neither rule rejects anything.
  - >-
    Screening ranks by correlation with the response. It and forward selection stop by BIC, one of
    the rules that the paper names. The rules' ordering is that of screening.
methods:
  solar: {_target_: methods.Solar, compat: "${params.compat}"}
  lasso: {_target_: methods.LarsLasso}
  strong: {_target_: methods.ScreeningRule, _read_: {rule: strong}}
  safe: {_target_: methods.ScreeningRule, _read_: {rule: safe}}
  strong alone: {_target_: methods.ScreeningRule, rule: strong, fraction: 0.7, post_lasso: false}
  safe alone: {_target_: methods.ScreeningRule, rule: safe, fraction: 0.7, post_lasso: false}
  screening: {_target_: methods.Univariate, criterion: bic}
  forward: {_target_: methods.ForwardSelection, criterion: bic}
