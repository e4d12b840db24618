"""Simulated patients, whose truth is known.

`virtual_patient.simulate` passes one of the `drives` through one of the `bodies`, and `populations` names the
pairs that are in use. `scenario` fits one such patient, and `planning` designs a study on many.
"""
