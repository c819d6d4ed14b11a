namespace Conformance.Fuzzing.Walks;

/// <summary>A disagreement with the model, and the shortest transcript that was found for it.</summary>
/// <param name="Message">What was wrong. It is printable, and does not hold the password.</param>
/// <param name="Transcript">What a right server would have answered.</param>
/// <param name="Commands">How many commands the walk sent.</param>
/// <param name="Replays">Whether replaying the transcript showed the difference again.</param>
internal sealed record WalkFinding(string Message, string Transcript, int Commands, bool Replays);
