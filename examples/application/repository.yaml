apiVersion: v1
kind: Secret
metadata:
  name: shop-repository
  namespace: argocd
  labels:
    argocd.argoproj.io/secret-type: repository
stringData:
  url: https://git.example.com/shop.git # Change
  project: shop # no other project may use it
  username: okra # Change
  password: a-token-that-can-only-read # Change, and keep this file out of Git
