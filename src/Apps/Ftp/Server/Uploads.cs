using System.Buffers;
using Conformance.Apps.Files;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;

namespace Conformance.Apps.Ftp.Server;

/// <summary>
/// STOR, APPE and STOU. No byte that a file already has is touched before the upload is complete. A new or extended file
/// keeps what arrived, so that the client can resume.
/// </summary>
internal static class Uploads
{
    private const int Block = 128 * 1024;
    private const string Announcement = "Opening data connection for the upload.";

    // A client that aborts or dies closes the data connection just as one that has finished does. Only the control
    // connection tells them apart, and its news may come a moment later.
    private static readonly TimeSpan ReplaceGrace = TimeSpan.FromMilliseconds(10);

    public static Task<Reply> StoreAsync(FtpSession session, string name) => UploadAsync(session, name, append: false);

    public static Task<Reply> AppendAsync(FtpSession session, string name) => UploadAsync(session, name, append: true);

    public static Task<Reply> StoreUniqueAsync(FtpSession session, string prefix)
    {
        if (Transfer.TakeRestartOffset(session) > 0)
            throw new RefusalException(554, "STOU cannot be restarted.");
        Transfer.RequireDataPort(session);
        prefix = $"{(prefix.Length > 0 ? UnixPath.Name(prefix) : "upload")}.";
        var (file, path) = UniqueFile.Create(session.Files, session.State.Directory, prefix, session.State.NewFileMode);
        // RFC 1123 section 4.1.2.9 fixes this text.
        return CreateAsync(session, file, path, $"FILE: {UnixPath.Name(path)}");
    }

    private static async Task<Reply> UploadAsync(FtpSession session, string name, bool append)
    {
        var offset = Transfer.TakeRestartOffset(session);
        var path = session.Files.RealPath(session.PathOf(name));
        var existing = session.Files.Find(path) is null ? null : session.RequireFile(name);
        var size = offset > 0 && existing is not null ? Downloads.TransferSize(session, name) : 0;
        // In text, an offset can be matched to a place in the file only at its end.
        if (offset > size || (offset < size && session.State.NewDecoder() is not null))
            return new Reply(554, "The restart offset does not fit the file.");
        Transfer.RequireDataPort(session);
        if (existing is null)
            return await CreateAsync(session, session.Files.CreateFile(path, session.State.NewFileMode), path, Announcement);

        // Opening it proves the permission to write, which a rename would not ask for.
        using var file = session.Files.OpenWrite(path);
        if (!file.CanSeek)
            return new Reply(550, "Not a plain file.");
        if (offset > 0 ? offset < size : !append)
            return await ReplaceAsync(session, path, existing.Mode, keep: offset);
        file.Position = file.Length;
        return await Transfer.RunAsync(session, Announcement, transfer => ReceiveAsync(session, transfer, file));
    }

    private static async Task<Reply> CreateAsync(FtpSession session, Stream file, string path, string announcement)
    {
        Reply reply;
        using (file)
            reply = await Transfer.RunAsync(session, announcement, transfer => ReceiveAsync(session, transfer, file));
        // An empty file is nothing to resume from, and after a full disk the space is worth more than the fragment.
        if (reply.Code == 552 || (reply.Code != 226 && session.Files.Find(path) is { Length: 0 }))
            UniqueFile.Discard(session.Files, path);
        return reply;
    }

    private static async Task<Reply> ReplaceAsync(FtpSession session, string path, UnixFileMode mode, long keep)
    {
        using var staged = new StagedFile(session.Files, path, mode & Octal.AllPermissions);
        if (keep > 0)
            CopyStart(session.Files, path, staged.Stream, keep);
        return await Transfer.RunAsync(session, Announcement, async transfer =>
        {
            await ReceiveAsync(session, transfer, staged.Stream);
            await session.Host.Clock.DelayAsync(ReplaceGrace, transfer.Cancellation);
            staged.Commit();
        });
    }

    private static void CopyStart(IFileSystem files, string path, Stream destination, long length)
    {
        using var source = files.OpenRead(path);
        var buffer = new byte[Math.Min(length, Block)];
        for (int count; (count = source.Read(buffer, 0, (int)Math.Min(length, buffer.Length))) > 0; length -= count)
            destination.Write(buffer, 0, count);
    }

    private static async Task ReceiveAsync(FtpSession session, Transfer transfer, Stream file)
    {
        var decoder = session.State.NewDecoder();
        var decoded = new ArrayBufferWriter<byte>();

        async ValueTask<int> ReceiveBlockAsync()
        {
            // An empty read waits without a buffer, so thousands of uploads need only as many buffers as there are threads.
            _ = await transfer.Stream.ReadAsync(Memory<byte>.Empty, transfer.Cancellation);
            var buffer = ArrayPool<byte>.Shared.Rent(Block);
            try
            {
                var count = await transfer.Stream.ReadAsync(buffer, transfer.Cancellation);
                if (count > 0)
                    Store(buffer, count);
                return count;
            }
            finally
            {
                ArrayPool<byte>.Shared.Return(buffer);
            }
        }

        void Store(byte[] buffer, int count)
        {
            decoder?.Convert(buffer.AsSpan(0, count), decoded);
            if (decoder is null)
                file.Write(buffer, 0, count);
            else
                file.Write(decoded.WrittenSpan);
            decoded.ResetWrittenCount();
        }

        while (await ReceiveBlockAsync() is > 0 and var count)
            transfer.Progress(count);
        decoder?.Finish(decoded);
        file.Write(decoded.WrittenSpan);
    }
}
