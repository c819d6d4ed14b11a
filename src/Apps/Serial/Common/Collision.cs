namespace Conformance.Apps.Serial.Common;

/// <summary>What a receiver does when a file's name is taken.</summary>
internal enum Collision
{
    /// <summary>Keeps the old file, and counts that as a failure, since nobody asked for it.</summary>
    Refuse,

    /// <summary>Keeps the old file.</summary>
    Protect,
    Overwrite,
    Append,

    /// <summary>Stores the new file as NAME.0, NAME.1 and so on.</summary>
    Rename,

    /// <summary>Keeps the old file as NAME.~1~, NAME.~2~ and so on.</summary>
    Backup,
    OverwriteIfNewer,
    OverwriteIfNewerOrLonger,
}
