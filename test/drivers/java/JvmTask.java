/** An ordinary Serializable task and entry processor, whose class no member has. */
final class JvmTask implements Remote {
    private static final long serialVersionUID = 1;
}
