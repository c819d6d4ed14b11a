using Conformance.Stack.Files;

namespace Conformance.Apps.Ftp.Server;

/// <summary>The commands on names and directories that need no data connection.</summary>
internal static class FileCommands
{
    /// <summary>A client may set these, and never set-user-id, set-group-id or sticky.</summary>
    public static Reply ChangeDirectory(FtpSession session, string name)
    {
        if (!session.Require(name).IsDirectory)
            throw new FileSystemException(FileError.NotDirectory);
        session.State.Directory = session.PathOf(name);
        return new Reply(250, "Directory changed.");
    }

    public static Reply PrintDirectory(FtpSession session, string _) =>
        new(257, $"{Quote(session.State.Directory)} is the current directory.");

    public static Reply MakeDirectory(FtpSession session, string name)
    {
        session.Files.CreateDirectory(session.PathOf(name), session.State.NewDirectoryMode);
        return new Reply(257, $"{Quote(session.PathOf(name))} created.");
    }

    public static Reply RemoveDirectory(FtpSession session, string name)
    {
        session.Files.DeleteDirectory(session.PathOf(name));
        return new Reply(250, "Directory removed.");
    }

    public static Reply Delete(FtpSession session, string name)
    {
        session.Files.DeleteFile(session.PathOf(name));
        return new Reply(250, "File deleted.");
    }

    public static Reply RenameFrom(FtpSession session, string name)
    {
        session.Require(name);
        return new Reply(350, "Send RNTO.");
    }

    public static Reply RenameTo(FtpSession session, string name)
    {
        if (session.State.Pending("RNFR") is not { } source)
            return new Reply(503, "Send RNFR first.");
        session.Files.Move(session.PathOf(source), session.PathOf(name));
        return new Reply(250, "Renamed.");
    }

    public static Reply ModificationTime(FtpSession session, string name) => new(213, MachineListing.Time(session.RequireFile(name)));

    /// <summary>RFC 959 appendix II: a quote inside the name is doubled.</summary>
    private static string Quote(string path) => $"\"{path.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
}
