namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>What most scenarios need. A run in which the server lacks one of these is never green.</summary>
internal static class Abilities
{
    public const string Upload = "upload";
    public const string Download = "download";
}
