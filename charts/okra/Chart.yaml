apiVersion: v2
name: okra
description: Replaces Kubernetes clusters under live traffic.
type: application
# Both are the version in package.json.
version: 0.1.0
appVersion: 0.1.0
