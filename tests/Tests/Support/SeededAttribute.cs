namespace Conformance.Tests.Support;

/// <summary>A property whose cases are the same on every run. A failure prints its seed and its shrunk input.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class SeededAttribute : FsCheck.NUnit.PropertyAttribute
{
    public SeededAttribute() => (Replay, QuietOnSuccess) = ("20240201,1145", true);
}
