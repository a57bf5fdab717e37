apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: web
  namespace: argocd
  finalizers:
    - resources-finalizer.argocd.argoproj.io # deleting it deletes its resources
spec:
  project: shop
  source:
    repoURL: https://git.example.com/shop.git # Change
    targetRevision: main
    path: web
  destination:
    name: web-2a # Change: a cluster Secret's name
    namespace: web
  syncPolicy:
    automated:
      prune: true
      selfHeal: true
    syncOptions:
      - CreateNamespace=true
