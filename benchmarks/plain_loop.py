"""The least that any MediaPipe add-on pays: one process, one frame after another, nothing done with the results.

python benchmarks/plain_loop.py VIDEO MODELS_FOLDER pose [hand face]
"""

import sys
from pathlib import Path

import cv2
import mediapipe
from mediapipe.tasks.python import BaseOptions, vision

KINDS: dict[str, tuple[str, str, dict[str, int]]] = {
    "pose": ("Pose", "pose_landmarker_full.task", {}),
    "hand": ("Hand", "hand_landmarker.task", {"num_hands": 2}),
    "face": ("Face", "face_landmarker.task", {"output_face_blendshapes": True}),
}


def main(video: str, models: str, *kinds: str) -> None:
    landmarkers = []
    for name, file, details in (KINDS[kind] for kind in kinds):
        base = BaseOptions(model_asset_buffer=Path(models, file).read_bytes())
        options = getattr(vision, f"{name}LandmarkerOptions")(base, vision.RunningMode.VIDEO, **details)
        landmarkers.append(getattr(vision, f"{name}Landmarker").create_from_options(options))
    reader = cv2.VideoCapture(video)
    while (frame := reader.read()[1]) is not None:
        image = mediapipe.Image(mediapipe.ImageFormat.SRGB, cv2.cvtColor(frame, cv2.COLOR_BGR2RGB))
        for landmarker in landmarkers:
            landmarker.detect_for_video(image, round(reader.get(cv2.CAP_PROP_POS_MSEC)))
    for landmarker in landmarkers:
        landmarker.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
