apiVersion: v2
name: lowtide
description: Packs a cluster's pods onto fewer nodes, and switches the rest off.
version: 0.4.0
appVersion: 0.4.0
