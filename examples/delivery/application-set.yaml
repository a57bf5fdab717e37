# Keeps an Application for each cluster, which delivers the release that has the cluster's version.
apiVersion: argoproj.io/v1alpha1
kind: ApplicationSet
metadata:
  name: shop
  namespace: argocd
spec:
  goTemplate: true
  goTemplateOptions: [missingkey=error]
  generators:
    - clusters:
        selector:
          matchLabels:
            role: web
          matchExpressions:
            - { key: okra.mumo.co/version, operator: Exists }
  template:
    metadata:
      name: 'shop-{{.nameNormalized}}'
      labels:
        role: web # what the Cell's `applications` selects
    spec:
      project: default
      source:
        # Change: your repository. For a private one, see examples/application.
        repoURL: https://git.example.com/shop.git
        targetRevision: main
        path: 'releases/{{index .metadata.labels "okra.mumo.co/version"}}'
      destination:
        name: '{{.name}}'
        namespace: default
      syncPolicy:
        automated:
          prune: true
          selfHeal: true
