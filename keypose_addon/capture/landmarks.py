"""Where each named point sits in a Capture's arrays. Left and right are the performer's own."""

BODY_COUNT, HAND_COUNT, FACE_COUNT = 33, 21, 478

NOSE = 0
# Pairs of (left, right).
EYE_INNER, EYE, EYE_OUTER, EAR, MOUTH = (1, 4), (2, 5), (3, 6), (7, 8), (9, 10)
SHOULDER, ELBOW, WRIST, PINKY, INDEX, THUMB = (11, 12), (13, 14), (15, 16), (17, 18), (19, 20), (21, 22)
HIP, KNEE, ANKLE, HEEL, TOE = (23, 24), (25, 26), (27, 28), (29, 30), (31, 32)

OTHER_SIDE = (0, 4, 5, 6, 1, 2, 3, *(index + 1 if index % 2 else index - 1 for index in range(7, BODY_COUNT)))
"""For each body landmark, the same point on the other side."""

BODY_EDGES = (
    SHOULDER,
    HIP,
    *((NOSE, eye) for eye in EYE),
    *(
        edge
        for start, end in (
            (EYE, EAR), (SHOULDER, ELBOW), (ELBOW, WRIST), (SHOULDER, HIP), (HIP, KNEE), (KNEE, ANKLE),
            (ANKLE, HEEL), (HEEL, TOE), (ANKLE, TOE),
        )
        for edge in zip(start, end, strict=True)
    ),
)  # fmt: skip

# A hand is the wrist, then four points a finger from base to tip, thumb first.
HAND_EDGES = tuple((0 if point % 4 == 1 else point - 1, point) for point in range(1, HAND_COUNT))

BLENDSHAPES = (
    "browDownLeft", "browDownRight", "browInnerUp", "browOuterUpLeft", "browOuterUpRight", "cheekPuff",
    "cheekSquintLeft", "cheekSquintRight", "eyeBlinkLeft", "eyeBlinkRight", "eyeLookDownLeft", "eyeLookDownRight",
    "eyeLookInLeft", "eyeLookInRight", "eyeLookOutLeft", "eyeLookOutRight", "eyeLookUpLeft", "eyeLookUpRight",
    "eyeSquintLeft", "eyeSquintRight", "eyeWideLeft", "eyeWideRight", "jawForward", "jawLeft", "jawOpen", "jawRight",
    "mouthClose", "mouthDimpleLeft", "mouthDimpleRight", "mouthFrownLeft", "mouthFrownRight", "mouthFunnel",
    "mouthLeft", "mouthLowerDownLeft", "mouthLowerDownRight", "mouthPressLeft", "mouthPressRight", "mouthPucker",
    "mouthRight", "mouthRollLower", "mouthRollUpper", "mouthShrugLower", "mouthShrugUpper", "mouthSmileLeft",
    "mouthSmileRight", "mouthStretchLeft", "mouthStretchRight", "mouthUpperUpLeft", "mouthUpperUpRight",
    "noseSneerLeft", "noseSneerRight", "tongueOut",
)  # fmt: skip
"""ARKit's 52 names. MediaPipe measures all but tongueOut."""
