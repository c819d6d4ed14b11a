using System.Globalization;

namespace Conformance.Apps.Ftp.Server;

/// <summary>AUTH, PBSZ, PROT and CCC (RFC 2228 and RFC 4217).</summary>
internal static class SecurityCommands
{
    public static Reply Auth(FtpSession session, string mechanism)
    {
        // SSL is what curl and other older clients try first.
        if (mechanism.Trim().ToUpperInvariant() is not ("TLS" or "TLS-C" or "SSL"))
            return new Reply(504, "The only mechanism is TLS.");
        if (session.Control.IsSecure)
            return new Reply(534, "TLS is already in use.");
        session.Reset();
        return new Reply(234, "Start the TLS handshake.") { Then = session.Control.StartTlsAsync };
    }

    public static Reply BufferSize(FtpSession session, string size)
    {
        if (!session.Control.IsSecure)
            return new Reply(503, "Send AUTH first.");
        if (!uint.TryParse(size.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out _))
            return new Reply(501, "The size is a decimal number below 2^32.");
        session.State.HasProtectionBuffer = true;
        return new Reply(200, "PBSZ=0");
    }

    public static Reply Protection(FtpSession session, string level)
    {
        if (!session.Control.IsSecure || !session.State.HasProtectionBuffer)
            return new Reply(503, "Send AUTH and PBSZ first.");
        level = level.Trim().ToUpperInvariant();
        if (level is not ("C" or "P"))
            return new Reply(level is "S" or "E" ? 536 : 504, "The levels are C and P.");
        session.State.ProtectsData = level == "P";
        return new Reply(200, $"Protection level set to {level}.");
    }

    public static Reply ClearControl(FtpSession session, string _) =>
        !session.Control.IsSecure ? new Reply(533, "The control connection is not protected.")
        : session.Options.ImplicitTls ? new Reply(534, "This port always uses TLS.")
        : new Reply(200, "The control connection is now clear.") { Then = session.Control.StopTlsAsync };
}
