using System.Net;

namespace Conformance.Apps.Ftp.Server;

/// <summary>PORT and PASV, their extended forms (RFC 2428), and ABOR between transfers.</summary>
internal static class DataPortCommands
{
    private const int FirstUnprivilegedPort = 1024;

    public static Task<Reply> PortAsync(FtpSession session, string argument)
    {
        RefuseAfterEpsvAll(session);
        return ConnectToAsync(
            session,
            DataAddress.Parse(argument) ?? throw new RefusalException(501, "PORT takes six numbers from 0 to 255.")
        );
    }

    public static Task<Reply> ExtendedPortAsync(FtpSession session, string argument)
    {
        RefuseAfterEpsvAll(session);
        if (!DataAddress.TryParseExtended(argument.Trim(), out var target))
            throw new RefusalException(501, "EPRT takes |protocol|address|port|.");
        return target is not null && DataAddress.ProtocolOf(target.Address) == ProtocolOf(session)
            ? ConnectToAsync(session, target)
            : Task.FromResult(UnsupportedProtocol(session));
    }

    public static async Task<Reply> PassiveAsync(FtpSession session, string _)
    {
        RefuseAfterEpsvAll(session);
        if (ProtocolOf(session) != 1)
            return new Reply(502, "PASV cannot name an IPv6 address. Use EPSV.");
        return new Reply(227, $"Entering Passive Mode ({DataAddress.Format(await ListenAsync(session))}).");
    }

    public static async Task<Reply> ExtendedPassiveAsync(FtpSession session, string argument)
    {
        argument = argument.Trim();
        if (argument.Equals("ALL", StringComparison.OrdinalIgnoreCase))
        {
            session.State.EpsvOnly = true;
            return new Reply(200, "Only EPSV is allowed from now on.");
        }

        if (argument.Length > 0)
        {
            if (!DataAddress.TryParseNumber(argument, out var protocol))
                return new Reply(501, "EPSV takes a protocol number or ALL.");
            if (protocol != ProtocolOf(session))
                return UnsupportedProtocol(session);
        }

        return new Reply(229, $"Entering Extended Passive Mode (|||{(await ListenAsync(session)).Port}|)");
    }

    /// <summary>By now any transfer has been stopped and answered, see <see cref="Transfer"/>.</summary>
    public static Reply Abort(FtpSession session, string _)
    {
        session.Data.Clear();
        session.State.RestartOffset = 0;
        return new Reply(226, "Abort done.");
    }

    private static async Task<IPEndPoint> ListenAsync(FtpSession session)
    {
        await session.Data.PauseAsync(session.State.TransferDelay, session.Cancellation);
        return session.Data.Listen();
    }

    private static async Task<Reply> ConnectToAsync(FtpSession session, IPEndPoint target)
    {
        target = session.Data.Translate(target);
        // RFC 2577 section 3: these two are how a bounce attack reaches its victim.
        if (!session.Data.Allows(target.Address))
            return new Reply(504, "Data connections go only to your own address.");
        if (target.Port < FirstUnprivilegedPort)
            return new Reply(504, $"Data connections go only to ports from {FirstUnprivilegedPort} up.");
        await session.Data.PauseAsync(session.State.TransferDelay, session.Cancellation);
        session.Data.ConnectTo(target);
        return new Reply(200, "Data port set.");
    }

    private static void RefuseAfterEpsvAll(FtpSession session)
    {
        if (session.State.EpsvOnly)
            throw new RefusalException(503, "Only EPSV is allowed after EPSV ALL.");
    }

    private static int ProtocolOf(FtpSession session) => DataAddress.ProtocolOf(session.Control.Connection.LocalEndPoint.Address);

    private static Reply UnsupportedProtocol(FtpSession session) =>
        new(522, $"Network protocol not supported, use ({ProtocolOf(session)})");
}
