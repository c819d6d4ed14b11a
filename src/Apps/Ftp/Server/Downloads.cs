using System.Buffers;
using System.Globalization;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>RETR, and SIZE, which must predict it to the byte (RFC 3659 section 4).</summary>
internal static class Downloads
{
    private const int Block = 64 * 1024;

    // In ASCII the size is known only after reading the whole file, which a client could use to keep the server busy.
    private const long MaxMeasuredLength = 64 << 20;

    public static async Task<Reply> RetrieveAsync(FtpSession session, string name)
    {
        var offset = Transfer.TakeRestartOffset(session);
        var length = session.RequireFile(name).Length;
        var encoder = session.State.NewEncoder();
        if (offset > 0 && offset > TransferSize(session, name))
            return new Reply(554, "The restart offset is past the end of the file.");

        using var file = session.Files.OpenRead(session.PathOf(name));
        var announcement = encoder is null ? $"Opening BINARY data connection ({length} bytes)." : "Opening ASCII data connection.";
        return await Transfer.RunAsync(session, announcement, async transfer =>
        {
            if (encoder is null)
                (file.Position, offset) = (offset, 0);
            if (encoder is null && transfer.Stream is Connection plain)
            {
                while (await plain.SendFilePartAsync(file, transfer.Cancellation) is > 0 and var count)
                    transfer.Progress(count);
                return;
            }

            foreach (var block in WireBlocks(file, encoder))
            {
                var skipped = (int)Math.Min(offset, block.Length);
                offset -= skipped;
                await transfer.WriteAsync(block[skipped..]);
            }
        });
    }

    public static Reply Size(FtpSession session, string name) =>
        new(213, TransferSize(session, name).ToString(CultureInfo.InvariantCulture));

    /// <summary>The bytes that RETR would send with the current TYPE and STRU.</summary>
    public static long TransferSize(FtpSession session, string name)
    {
        var length = session.RequireFile(name).Length;
        if (session.State.NewEncoder() is not { } encoder)
            return length;
        if (length > MaxMeasuredLength)
            throw new RefusalException(550, "The file is too large to measure as text. Use TYPE I.");
        using var file = session.Files.OpenRead(session.PathOf(name));
        return WireBlocks(file, encoder).Sum(block => (long)block.Length);
    }

    /// <summary>Each block is valid until the next is taken.</summary>
    private static IEnumerable<ReadOnlyMemory<byte>> WireBlocks(Stream file, Transcoder? encoder)
    {
        var input = new byte[Math.Clamp(file.Length, 1, Block)];
        var output = new ArrayBufferWriter<byte>();
        while (file.Read(input, 0, input.Length) is > 0 and var count)
        {
            encoder?.Convert(input.AsSpan(0, count), output);
            yield return encoder is null ? input.AsMemory(0, count) : output.WrittenMemory;
            output.ResetWrittenCount();
        }

        encoder?.Finish(output);
        yield return output.WrittenMemory;
    }
}
