import subprocess
import unittest
from pathlib import Path

import numpy as np

from family import Shape

PLUGIN = Path(__file__).resolve().with_name("selfit-family-{{name}}")


class FamilyTest(unittest.TestCase):
    def test_conformance(self):
        suite = subprocess.run(["selfit", "conform", "--plugin", PLUGIN], capture_output=True, text=True)
        self.assertEqual(suite.returncode, 0, "\n" + suite.stdout + suite.stderr)

    def test_known_points(self):
        """The suite cannot know what a shape ought to hold."""
        shape = Shape(x=10, y=0, inner=1, outer=2)
        inside = shape.contains(np.array([10, 11, 12, 13.0]), np.zeros(4))
        self.assertEqual(inside.tolist(), [False, True, True, False])
