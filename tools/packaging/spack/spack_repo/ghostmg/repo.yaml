repo:
  namespace: ghostmg
  api: v2.0
