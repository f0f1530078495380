"""An inventory's emissions, from their inputs. Start from `evaluation.Evaluation`."""
