using Conformance.Apps.Ftp.Client;

namespace Conformance.Apps.FtpIo;

/// <summary>A failure where ftpio(3) returns NULL and a code.</summary>
public sealed class FtpException : IOException
{
    /// <summary>The code of a failure that is no reply of the server's, such as a timeout or a lost connection.</summary>
    public const int NoReply = -1;

    internal FtpException(IOException cause)
        : base(cause.Message, cause) => Code = (cause as RefusalException)?.Reply.Code ?? NoReply;

    /// <summary>The server's reply code, or <see cref="NoReply"/>.</summary>
    public int Code { get; }
}
