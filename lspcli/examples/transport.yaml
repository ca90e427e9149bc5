# Solve it:  lsp solve transport.yaml
description: "A transport model: sets, values by label, and a constraint for each plant and town."

sets:
  plants: [Leeds, York]
  towns: [Hull, Bath, Ely]

constants:    # these are made up
  supply: {Leeds: 450, York: 600}
  need: {Hull: 325, Bath: 300, Ely: 275}
  km:
    Leeds: {Hull: 95, Bath: 340, Ely: 230}
    York: {Hull: 60, Bath: 370, Ely: 240}
  rate: 0.12    # for a tonne and a kilometre

variables:
  ship: {over: [plants, towns], bounds: [0, inf], unit: t}

minimize: rate * sum(km[p, t] * ship[p, t] for p in plants for t in towns)

constraints:
  stock: sum(ship[p, t] for t in towns) <= supply[p] for p in plants
  demand: sum(ship[p, t] for p in plants) >= need[t] for t in towns
  closed: ship["York", "Bath"] == 0
